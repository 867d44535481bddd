format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: book/brief
      - file: book/paper
      - file: book/steer
      - file: book/notation
      - file: book/explorer
  - caption: "The paper, I: the ideal navigator"
    numbered: true
    chapters:
      - file: book/model
      - file: book/tools
      - file: book/bellman
      - file: book/stationary
      - file: book/asymptotics
      - file: book/statistics
      - file: book/simulation
  - caption: "The paper, II: its other navigators"
    numbered: true
    chapters:
      - file: book/blind
      - file: book/execution
      - file: book/partial
      - file: book/measurement
      - file: book/two-mode
  - caption: "Optional: beyond the paper"
    numbered: true
    chapters:
      - file: book/pause
      - file: book/dance
      - file: book/steering
      - file: book/sphere
      - file: book/equivalence
      - file: book/clock
      - file: book/imperfect
      - file: book/lateral
      - file: book/slow-speed
  - caption: "Optional: your own model and data"
    numbered: true
    chapters:
      - file: book/your-model
      - file: book/veering
      - file: book/predictions
      - file: book/tracks
      - file: book/beetles
  - caption: The record
    chapters:
      - file: book/summary
      - file: book/corrections
      - file: book/ledger
  - caption: Reference
    chapters:
      - file: book/running
      - file: book/fit
      - file: book/performance
      - file: book/api
      - file: book/contributing
      - file: book/bibliography
