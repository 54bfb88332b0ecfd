version: 2

sources:
  - name: blog
    schema: blog
    quoting: {schema: true, identifier: true}
    tables:
      - name: note
        columns:
          - name: id
            quote: true
            data_tests:
              - unique
          - name: city
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('staff', 'place')
                    field: "{{ adapter.quote('city') }}"
          - name: reply_to
            quote: true
            data_tests:
              - relationships:
                  arguments:
                    to: source('blog', 'note')
                    field: "{{ adapter.quote('id') }}"
        data_tests:
          - relationships:
              arguments:
                column_name: "CASE WHEN kind = 'Post' THEN about END"
                to: source('blog', 'post')
                field: "{{ adapter.quote('id') }}"
          - relationships:
              arguments:
                column_name: "lower(author)"
                to: source('staff', 'person')
                field: "{{ adapter.quote('login') }}"
              config: {warn_if: ">4", error_if: ">4"}
      - name: post
        columns:
          - name: id
            quote: true
            data_tests:
              - unique
  - name: staff
    schema: staff
    quoting: {schema: true, identifier: true}
    tables:
      - name: person
        columns:
          - name: login
            quote: true
            data_tests:
              - unique
      - name: place
        columns:
          - name: city
            quote: true
            data_tests:
              - unique:
                  config: {warn_if: ">2", error_if: ">2"}
