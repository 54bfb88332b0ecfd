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
                    field: "{{ adapter.quote('<script>') }}"
      - name: a_DROP_TABLE_x_
        identifier: 'a""); DROP TABLE x; --'
        # Not tested without a folder for singular tests: a"); DROP TABLE x; --.a"); DROP TABLE x; -- is unique
        # Not tested without a folder for singular tests: a"); DROP TABLE x; --.to a"); DROP TABLE x; -- refers to </script><!--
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
                    field: "{{ adapter.quote('a\\U00000022); DROP TABLE x; --') }}"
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
                    field: "{{ adapter.quote('two\\U0000000alines\\U0000000d') }}"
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
                    field: "{{ adapter.quote('back\\U0000005c') }}"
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
                    field: "{{ adapter.quote('it\\U00000027s') }}"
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
                    field: "{{ adapter.quote('') }}"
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
                    field: "{{ adapter.quote('select') }}"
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
                    field: "{{ adapter.quote('SELECT') }}"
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
                    field: "{{ adapter.quote('nul\\U00000000') }}"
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
                    field: "{{ adapter.quote('%%\\U0000007binit: \\U0000007b\\U0000007d\\U0000007d%%') }}"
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
                    field: "{{ adapter.quote('direction TB') }}"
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
                    field: "{{ adapter.quote('PK') }}"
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
                    field: "{{ adapter.quote('1st **b** `c`') }}"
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
                    field: "{{ adapter.quote('#35; &amp;') }}"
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
                    field: "{{ adapter.quote('顧客 🙂') }}"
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
                    field: "{{ adapter.quote('a.b') }}"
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
                    field: "{{ adapter.quote('\\U0000007b\\U0000007bscripts\\U0000007d\\U0000007d') }}"
