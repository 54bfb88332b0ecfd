version: 2

sources:
  - name: main
    schema: main
    quoting: {schema: true, identifier: true}
    tables:
      - name: buyer
        data_tests:
          - unique:
              arguments:
                column_name: 'CAST("id" AS VARCHAR) || ''|'' || CAST("since" AS VARCHAR)'
      - name: sale
        # Not tested: sale.visit -> visit_1.id, since the parent is only one part of visit. It joins on child."visit" = parent."id"
        # Not tested: sale.visit -> visit_2.id, since the parent is only one part of visit. It joins on child."visit" = parent."id"
        columns:
          - name: id
            quote: true
            data_tests:
              - unique
          - name: buyer
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'buyer')
                    field: '"id"'
      - name: visit_1
        columns:
          - name: id
            quote: true
            data_tests:
              - unique
      - name: visit_2
        columns:
          - name: id
            quote: true
            data_tests:
              - unique
