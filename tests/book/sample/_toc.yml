format: jb-book
root: book/index
parts:
  - caption: A part
    numbered: 1
    chapters:
      - file: book/01-sample
