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
                    field: "{{ adapter.quote('id') }}"
      - name: sale
        # Not tested without a folder for singular tests: sale.store+shelf refers to shelf
      - name: shelf
        columns:
          - name: store
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'store')
                    field: "{{ adapter.quote('id') }}"
        data_tests:
          - unique:
              arguments:
                column_name: "CASE WHEN store IS NOT NULL AND n IS NOT NULL THEN concat(store, '<|>', n) END"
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
                    field: "{{ adapter.quote('id') }}"
          - name: store
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('main', 'store')
                    field: "{{ adapter.quote('id') }}"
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
                    field: "{{ adapter.quote('id') }}"
