relations:
  - table: "</script><!--"
    columns: ["to </script><!--"]
    cardinality: zero_or_more
    parentTable: "<script>"
    parentColumns: ["<script>"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: 'a"); DROP TABLE x; --'
    columns: ['to a"); DROP TABLE x; --']
    cardinality: zero_or_more
    parentTable: "</script><!--"
    parentColumns: ["</script><!--"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: "two\nlines\r"
    columns: ["to two\nlines\r"]
    cardinality: zero_or_more
    parentTable: 'a"); DROP TABLE x; --'
    parentColumns: ['a"); DROP TABLE x; --']
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: "back\\"
    columns: ["to back\\"]
    cardinality: zero_or_more
    parentTable: "two\nlines\r"
    parentColumns: ["two\nlines\r"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: "it's"
    columns: ["to it's"]
    cardinality: zero_or_more
    parentTable: "back\\"
    parentColumns: ["back\\"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: ""
    columns: ["to "]
    cardinality: zero_or_more
    parentTable: "it's"
    parentColumns: ["it's"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: select
    columns: ["to select"]
    cardinality: zero_or_more
    parentTable: ""
    parentColumns: [""]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: SELECT
    columns: ["to SELECT"]
    cardinality: zero_or_more
    parentTable: select
    parentColumns: [select]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: "nul\x00"
    columns: ["to nul\x00"]
    cardinality: zero_or_more
    parentTable: SELECT
    parentColumns: [SELECT]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: "%%{init: {}}%%"
    columns: ["to %%{init: {}}%%"]
    cardinality: zero_or_more
    parentTable: "nul\x00"
    parentColumns: ["nul\x00"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: "direction TB"
    columns: ["to direction TB"]
    cardinality: zero_or_more
    parentTable: "%%{init: {}}%%"
    parentColumns: ["%%{init: {}}%%"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: PK
    columns: ["to PK"]
    cardinality: zero_or_more
    parentTable: "direction TB"
    parentColumns: ["direction TB"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: "1st **b** `c`"
    columns: ["to 1st **b** `c`"]
    cardinality: zero_or_more
    parentTable: PK
    parentColumns: [PK]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: "#35; &amp;"
    columns: ["to #35; &amp;"]
    cardinality: zero_or_more
    parentTable: "1st **b** `c`"
    parentColumns: ["1st **b** `c`"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: "顧客 🙂"
    columns: ["to 顧客 🙂"]
    cardinality: zero_or_more
    parentTable: "#35; &amp;"
    parentColumns: ["#35; &amp;"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: a.b
    columns: ["to a.b"]
    cardinality: zero_or_more
    parentTable: "顧客 🙂"
    parentColumns: ["顧客 🙂"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: "{{scripts}}"
    columns: ["to {{scripts}}"]
    cardinality: zero_or_more
    parentTable: a.b
    parentColumns: [a.b]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
  - table: __proto__
    columns: ["to __proto__"]
    cardinality: zero_or_more
    parentTable: "{{scripts}}"
    parentColumns: ["{{scripts}}"]
    parentCardinality: exactly_one
    def: "Found by gbkmv, score 0.90"
