version: 2

sources:
  - name: main
    schema: main
    quoting: {schema: true, identifier: true}
    tables:
      - name: _script_
        identifier: "<script>"
        columns:
          - name: "<script>"
            quote: true
            data_tests:
              - unique
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: _script__2
        identifier: "</script><!--"
        columns:
          - name: "</script><!--"
            quote: true
            data_tests:
              - unique
          - name: "to </script><!--"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', '_script_')
                    field: '"<script>"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: a_DROP_TABLE_x_
        identifier: 'a""); DROP TABLE x; --'
        columns:
          - name: Ref
            quote: true
            data_tests:
              - unique
        data_tests:
          - unique:
              arguments:
                column_name: '"a""); DROP TABLE x; --"'
          - relationships:
              arguments:
                column_name: '"to a""); DROP TABLE x; --"'
                to: source('main', '_script__2')
                field: '"</script><!--"'
      - name: two_lines_
        identifier: "two\nlines\r"
        columns:
          - name: "two\nlines\r"
            quote: true
            data_tests:
              - unique
          - name: "to two\nlines\r"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'a_DROP_TABLE_x_')
                    field: '"a""); DROP TABLE x; --"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: back_
        identifier: "back\\"
        columns:
          - name: "back\\"
            quote: true
            data_tests:
              - unique
          - name: "to back\\"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'two_lines_')
                    field: "\"two\nlines\r\""
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: it_s
        identifier: "it's"
        columns:
          - name: "it's"
            quote: true
            data_tests:
              - unique
          - name: "to it's"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'back_')
                    field: '"back\"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: unnamed
        identifier: ""
        columns:
          - name: ""
            quote: true
            data_tests:
              - unique
          - name: "to "
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'it_s')
                    field: '"it''s"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: select
        columns:
          - name: select
            quote: true
            data_tests:
              - unique
          - name: "to select"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'unnamed')
                    field: '""'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: SELECT_2
        identifier: SELECT
        columns:
          - name: SELECT
            quote: true
            data_tests:
              - unique
          - name: "to SELECT"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'select')
                    field: '"select"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: nul_
        identifier: "nul\x00"
        columns:
          - name: "nul\x00"
            quote: true
            data_tests:
              - unique
          - name: "to nul\x00"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'SELECT_2')
                    field: '"SELECT"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: _init_
        identifier: "%%{{ '{' }}init: {{ '{' }}}}%%"
        columns:
          - name: "%%{{ '{' }}init: {{ '{' }}}}%%"
            quote: true
            data_tests:
              - unique
          - name: "to %%{{ '{' }}init: {{ '{' }}}}%%"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'nul_')
                    field: "\"nul\x00\""
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: direction_TB
        identifier: "direction TB"
        columns:
          - name: "direction TB"
            quote: true
            data_tests:
              - unique
          - name: "to direction TB"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', '_init_')
                    field: '"%%{{ ''{'' }}init: {{ ''{'' }}}}%%"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: PK
        columns:
          - name: PK
            quote: true
            data_tests:
              - unique
          - name: "to PK"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'direction_TB')
                    field: '"direction TB"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: "1st_b_c_"
        identifier: "1st **b** `c`"
        columns:
          - name: "1st **b** `c`"
            quote: true
            data_tests:
              - unique
          - name: "to 1st **b** `c`"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'PK')
                    field: '"PK"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: _35_amp_
        identifier: "#35; &amp;"
        columns:
          - name: "#35; &amp;"
            quote: true
            data_tests:
              - unique
          - name: "to #35; &amp;"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', '1st_b_c_')
                    field: '"1st **b** `c`"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: _
        identifier: "顧客 🙂"
        columns:
          - name: "顧客 🙂"
            quote: true
            data_tests:
              - unique
          - name: "to 顧客 🙂"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', '_35_amp_')
                    field: '"#35; &amp;"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: a_b
        identifier: a.b
        columns:
          - name: a.b
            quote: true
            data_tests:
              - unique
          - name: "to a.b"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', '_')
                    field: '"顧客 🙂"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: _scripts_
        identifier: "{{ '{' }}{{ '{' }}scripts}}"
        columns:
          - name: "{{ '{' }}{{ '{' }}scripts}}"
            quote: true
            data_tests:
              - unique
          - name: "to {{ '{' }}{{ '{' }}scripts}}"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'a_b')
                    field: '"a.b"'
          - name: Ref
            quote: true
            data_tests:
              - unique
      - name: __proto__
        columns:
          - name: __proto__
            quote: true
            data_tests:
              - unique
          - name: "to __proto__"
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', '_scripts_')
                    field: '"{{ ''{'' }}{{ ''{'' }}scripts}}"'
          - name: Ref
            quote: true
            data_tests:
              - unique
