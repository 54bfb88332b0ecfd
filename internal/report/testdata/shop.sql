CREATE TABLE "store" (
    "id" BIGINT,
    "manager" INTEGER,
    "opened" TIMESTAMP WITH TIME ZONE,
    PRIMARY KEY ("id")
    -- FOREIGN KEY ("manager") REFERENCES "staff" ("id") is not declared: it closes a cycle of tables
);

CREATE TABLE "staff" (
    "id" INTEGER,
    "boss" INTEGER, -- BIGINT in the data
    "store" BIGINT,
    "email" VARCHAR,
    PRIMARY KEY ("id"),
    UNIQUE ("email"),
    UNIQUE ("boss", "store"),
    FOREIGN KEY ("boss") REFERENCES "staff" ("id"),
    FOREIGN KEY ("store") REFERENCES "store" ("id")
);

CREATE TABLE "badge" (
    "staff" INTEGER, -- VARCHAR in the data
    "doors" BIGINT[],
    PRIMARY KEY ("staff"),
    FOREIGN KEY ("staff") REFERENCES "staff" ("id")
    -- FOREIGN KEY ("doors") REFERENCES "store" ("id") is not declared: DuckDB has no keys of this type
);

CREATE TABLE "shelf" (
    "store" BIGINT, -- INTEGER in the data
    "n" INTEGER,
    PRIMARY KEY ("store", "n"),
    FOREIGN KEY ("store") REFERENCES "store" ("id")
);

CREATE TABLE "sale" (
    "store" BIGINT, -- DOUBLE in the data
    "shelf" INTEGER,
    "price" DECIMAL(9,2),
    FOREIGN KEY ("store", "shelf") REFERENCES "shelf" ("store", "n") -- 2 values have no parent
);
