format: jb-book
root: book/index
parts:
  - caption: First part
    numbered: true
    chapters:
      - file: book/chapters/01-sample
  - caption: Second part
    numbered: true
    chapters:
      - file: book/chapters/02-sequel
  - caption: Appendices
    chapters:
      - file: book/appendices/facts
      - file: book/appendices/glossary
      - file: book/appendices/statements
      - file: book/appendices/bibliography
