# Checked with actionlint, but not yet run on GitHub.
# In the repository's settings, set the source of Pages to GitHub Actions.
name: Manual and site

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: make docs
      - name: Put the static site at site/ in the manual
        run: .venv/bin/iuwidgets site build/manual/site
      - uses: actions/upload-pages-artifact@v3
        with:
          path: build/manual

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
