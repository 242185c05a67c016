format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: book/paper
      - file: book/workbench
  - caption: Foundations
    numbered: true
    chapters:
      - file: book/chapters/01-waiting
      - file: book/chapters/02-setting
      - file: book/chapters/03-occupancy
      - file: book/chapters/04-unknown-transitions
  - caption: The algorithms
    numbered: true
    chapters:
      - file: book/chapters/05-hedge
      - file: book/chapters/06-ftrl
      - file: book/chapters/07-mirror-descent
      - file: book/chapters/08-uob-reps
      - file: book/chapters/09-laboratory
  - caption: Putting it to the test
    numbered: true
    chapters:
      - file: book/chapters/10-lower-bound
      - file: book/chapters/11-doubling-skipping
      - file: book/chapters/12-policy-optimisation
      - file: book/chapters/13-flights
  - caption: Beyond the paper
    numbered: true
    chapters:
      - file: book/chapters/14-closing-the-gap
  - caption: For a course
    chapters:
      - file: book/teaching
      - file: book/grading
      - file: book/projects
  - caption: Appendices
    chapters:
      - file: book/appendices/glossary
      - file: book/appendices/notation
      - file: book/appendices/concentration
      - file: book/appendices/projection
      - file: book/appendices/sharp-unknown
      - file: book/appendices/paper-notes
      - file: book/appendices/api
      - file: book/appendices/statements
      - file: book/appendices/bibliography
