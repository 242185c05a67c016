# In Settings > Pages, choose "GitHub Actions" as the source: a push by a workflow starts no build.
# Set repository.url in _config.yml, or the pages have no links to Colab and Binder.
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions: {}

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      - uses: actions/setup-node@v6 # npm fetches Python for the pages' exercises.
        with:
          node-version: 22
      - name: Build the site with its lectures, and print the PDF into it with the runner's Chrome
        run: make pdf
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - name: Copy the site to the branch gh-pages, since Colab opens only notebooks in a repository
        run: pipx run ghp-import --branch gh-pages --no-history --push --force _build/html

  deploy:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
