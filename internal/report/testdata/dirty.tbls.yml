relations:
  - table: blog.note
    columns: [about]
    cardinality: zero_or_more
    parentTable: blog.post
    parentColumns: [id]
    parentCardinality: zero_or_one
    def: 'Found by gbkmv, score 0.90; joins on child."about" = parent."id" AND child."kind" = ''Post'''
  - table: blog.note
    columns: [author]
    cardinality: zero_or_more
    parentTable: staff.person
    parentColumns: [login]
    parentCardinality: zero_or_one
    def: 'Found by gbkmv, score 0.90; 1 value has no parent; joins on lower(child."author") = parent."login"'
  - table: blog.note
    columns: [city]
    cardinality: zero_or_more
    parentTable: staff.place
    parentColumns: [city]
    parentCardinality: one_or_more
    def: "Found by gbkmv, score 0.90; the parent repeats 2 values"
  # Declared, so tbls reads it from the database: note.reply_to -> note.id
