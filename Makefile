# Each target wraps one plain command. Without make, as on Windows, run `python -m tools.environment`
# once, then the target's command with .venv\Scripts\python. ARGS adds options to the command.
PYTHON ?= python3
VENV_PYTHON := $(if $(filter Windows_NT,$(OS)),.venv/Scripts/python,.venv/bin/python)
# The shell reads it from the environment, so a path may hold spaces and quotes.
COURSE ?= course
export COURSE ASSIGNMENT ZIP SHEET

.PHONY: help venv node_modules book serve pdf slides lab course collect grade marks gradescope test quick lint bench

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1: \2/p' Makefile

venv: ## create .venv from requirements.txt
	@"$(PYTHON)" -m tools.environment

book: venv ## build the site into _build/html
	$(VENV_PYTHON) -m tools.book build

serve: venv ## serve the site on this machine, building it first if it is out of date
	$(VENV_PYTHON) -m tools.book serve $(ARGS)

pdf: venv ## write the whole book for print, as _build/delaylearn.pdf
	$(VENV_PYTHON) -m tools.book pdf

slides: venv ## write the lectures in slides/ to _build/html/slides, building the site if need be
	$(VENV_PYTHON) -m tools.book slides

lab: venv ## open the chapters in JupyterLab
	$(VENV_PYTHON) -m tools.book lab $(ARGS)

course: venv ## write the assignments as an nbgrader folder, course/ or COURSE=path
	$(VENV_PYTHON) -m tools.course write --course="$$COURSE" $(ARGS)

collect: venv ## file a Canvas or Moodle download: ASSIGNMENT=a1-exp3 ZIP=download.zip; ARGS=--undo takes it back
	$(VENV_PYTHON) -m tools.course collect --course="$$COURSE" --assignment="$$ASSIGNMENT" --zip="$$ZIP" $(ARGS)

grade: venv ## grade that folder's submissions; ARGS=--sandbox confines the students' code
	$(VENV_PYTHON) -m tools.course grade --course="$$COURSE" $(ARGS)

marks: venv ## fill in the platform's sheet and pack the feedback: ASSIGNMENT=a1-exp3 SHEET=export.csv
	$(VENV_PYTHON) -m tools.course marks --course="$$COURSE" --assignment="$$ASSIGNMENT" --sheet="$$SHEET" $(ARGS)

gradescope: venv ## build an autograder for Gradescope: ASSIGNMENT=a1-exp3
	$(VENV_PYTHON) -m tools.course gradescope --course="$$COURSE" --assignment="$$ASSIGNMENT" $(ARGS)

test: venv ## run every test, building the site first if it is out of date
	$(VENV_PYTHON) -m pytest -n auto $(ARGS)

quick: venv ## test the package alone, with no site, browser or course
	$(VENV_PYTHON) -m pytest -n auto --quick $(ARGS)

javascript/node_modules: javascript/package-lock.json
	npm --prefix javascript ci --no-audit --no-fund
	@touch $@

node_modules: javascript/node_modules

lint: venv node_modules ## check style and types; the JavaScript's checks need Node.js
	$(VENV_PYTHON) -m ruff check
	$(VENV_PYTHON) -m ruff format --check
	$(VENV_PYTHON) -m mypy
	npm --prefix javascript run --silent lint

bench: venv ## time the package beside cvxpy
	$(VENV_PYTHON) -m benchmarks $(ARGS)
