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
                column_name: "CASE WHEN id IS NOT NULL AND since IS NOT NULL THEN concat(id, '<|>', since) END"
      - name: sale
        # Not tested without a folder for singular tests: sale.visit refers to visit_1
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
                    field: "{{ adapter.quote('id') }}"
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
