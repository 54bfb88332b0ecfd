relations:
  - table: badge
    columns: [staff]
    cardinality: zero_or_one
    parentTable: staff
    parentColumns: [id]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: badge
    columns: [doors]
    cardinality: zero_or_more
    parentTable: store
    parentColumns: [id]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: sale
    columns: [store, shelf]
    cardinality: zero_or_more
    parentTable: shelf
    parentColumns: [store, "n"]
    parentCardinality: zero_or_one
    def: "Found by gbkmv, score 0.90; 2 values have no parent"
  - table: shelf
    columns: [store]
    cardinality: zero_or_more
    parentTable: store
    parentColumns: [id]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: staff
    columns: [boss]
    cardinality: zero_or_more
    parentTable: staff
    parentColumns: [id]
    parentCardinality: zero_or_one
    def: "Found by gbkmv, score 0.90"
  - table: staff
    columns: [store]
    cardinality: zero_or_more
    parentTable: store
    parentColumns: [id]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: store
    columns: [manager]
    cardinality: zero_or_more
    parentTable: staff
    parentColumns: [id]
    parentCardinality: zero_or_one
    def: "Found by gbkmv, score 0.90"
