CREATE TABLE "<script>" (
    "<script>" INTEGER,
    "to <script>" ENUM('"', 'a
b'),
    "Ref" INTERVAL,
    PRIMARY KEY ("<script>")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "</script><!--" (
    "</script><!--" INTEGER,
    "to </script><!--" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("</script><!--"),
    FOREIGN KEY ("to </script><!--") REFERENCES "<script>" ("<script>")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "a""); DROP TABLE x; --" (
    "a""); DROP TABLE x; --" INTEGER,
    "to a""); DROP TABLE x; --" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("a""); DROP TABLE x; --"),
    FOREIGN KEY ("to a""); DROP TABLE x; --") REFERENCES "</script><!--" ("</script><!--")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "two
lines" (
    "two
lines" INTEGER,
    "to two
lines" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("two
lines"),
    FOREIGN KEY ("to two
lines") REFERENCES "a""); DROP TABLE x; --" ("a""); DROP TABLE x; --")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "back\" (
    "back\" INTEGER,
    "to back\" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("back\"),
    FOREIGN KEY ("to back\") REFERENCES "two
lines" ("two
lines")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "it's" (
    "it's" INTEGER,
    "to it's" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("it's"),
    FOREIGN KEY ("to it's") REFERENCES "back\" ("back\")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "unnamed" (
    "unnamed" INTEGER,
    "to " INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("unnamed"),
    FOREIGN KEY ("to ") REFERENCES "it's" ("it's")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "select" (
    "select" INTEGER,
    "to select" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("select"),
    FOREIGN KEY ("to select") REFERENCES "unnamed" ("unnamed")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "SELECT_2" (
    "SELECT" INTEGER,
    "to SELECT" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("SELECT"),
    FOREIGN KEY ("to SELECT") REFERENCES "select" ("select")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "nul�" (
    "nul�" INTEGER,
    "to nul�" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("nul�"),
    FOREIGN KEY ("to nul�") REFERENCES "SELECT_2" ("SELECT")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "%%{init: {}}%%" (
    "%%{init: {}}%%" INTEGER,
    "to %%{init: {}}%%" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("%%{init: {}}%%"),
    FOREIGN KEY ("to %%{init: {}}%%") REFERENCES "nul�" ("nul�")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "direction TB" (
    "direction TB" INTEGER,
    "to direction TB" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("direction TB"),
    FOREIGN KEY ("to direction TB") REFERENCES "%%{init: {}}%%" ("%%{init: {}}%%")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "PK" (
    "PK" INTEGER,
    "to PK" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("PK"),
    FOREIGN KEY ("to PK") REFERENCES "direction TB" ("direction TB")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "1st **b** `c`" (
    "1st **b** `c`" INTEGER,
    "to 1st **b** `c`" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("1st **b** `c`"),
    FOREIGN KEY ("to 1st **b** `c`") REFERENCES "PK" ("PK")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "#35; &amp;" (
    "#35; &amp;" INTEGER,
    "to #35; &amp;" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("#35; &amp;"),
    FOREIGN KEY ("to #35; &amp;") REFERENCES "1st **b** `c`" ("1st **b** `c`")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "顧客 🙂" (
    "顧客 🙂" INTEGER,
    "to 顧客 🙂" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("顧客 🙂"),
    FOREIGN KEY ("to 顧客 🙂") REFERENCES "#35; &amp;" ("#35; &amp;")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "a.b" (
    "a.b" INTEGER,
    "to a.b" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("a.b"),
    FOREIGN KEY ("to a.b") REFERENCES "顧客 🙂" ("顧客 🙂")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "{{scripts}}" (
    "{{scripts}}" INTEGER,
    "to {{scripts}}" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("{{scripts}}"),
    FOREIGN KEY ("to {{scripts}}") REFERENCES "a.b" ("a.b")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "__proto__" (
    "__proto__" INTEGER,
    "to __proto__" INTEGER, -- ENUM('"', 'a\nb') in the data
    "Ref" INTERVAL,
    PRIMARY KEY ("__proto__"),
    FOREIGN KEY ("to __proto__") REFERENCES "{{scripts}}" ("{{scripts}}")
    -- UNIQUE ("Ref") is not declared: DuckDB has no keys of this type
);
