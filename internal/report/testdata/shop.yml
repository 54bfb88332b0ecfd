version: 2

sources:
  - name: main
    schema: main
    quoting: {schema: true, identifier: true}
    tables:
      - name: badge
        # Not tested: badge.doors -> store.id, since a cell holds several references. It joins on child."doors" = parent."id"
        columns:
          - name: staff
            quote: true
            data_tests:
              - unique
              - relationships:
                  arguments:
                    to: source('main', 'staff')
                    field: '"id"'
      - name: sale
        data_tests:
          - relationships:
              arguments:
                column_name: 'CASE WHEN ("store") IS NOT NULL AND ("shelf") IS NOT NULL THEN row("store", "shelf") END'
                to: source('main', 'shelf')
                field: 'CASE WHEN ("store") IS NOT NULL AND ("n") IS NOT NULL THEN row("store", "n") END'
              config: {warn_if: ">3", error_if: ">3"}
      - name: shelf
        columns:
          - name: store
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'store')
                    field: '"id"'
        data_tests:
          - unique:
              arguments:
                column_name: 'CAST("store" AS VARCHAR) || ''|'' || CAST("n" AS VARCHAR)'
      - name: staff
        columns:
          - name: id
            quote: true
            data_tests:
              - unique
          - name: boss
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'staff')
                    field: '"id"'
          - name: store
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'store')
                    field: '"id"'
          - name: email
            quote: true
            data_tests:
              - unique
        data_tests:
          - unique:
              arguments:
                column_name: 'CAST("boss" AS VARCHAR) || ''|'' || CAST("store" AS VARCHAR)'
      - name: store
        columns:
          - name: id
            quote: true
            data_tests:
              - unique
          - name: manager
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'staff')
                    field: '"id"'
