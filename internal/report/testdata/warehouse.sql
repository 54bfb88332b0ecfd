CREATE TABLE "buyer" (
    "id" INTEGER,
    "since" DATE,
    "city" VARCHAR,
    PRIMARY KEY ("id", "city")
);

CREATE TABLE "sale" (
    "id" INTEGER,
    "buyer" INTEGER,
    "day" DATE,
    "visit" INTEGER,
    PRIMARY KEY ("id")
    -- FOREIGN KEY ("buyer") REFERENCES "buyer" ("id") is not declared: its target is not unique; joins on child."buyer" = parent."id" AND child."day" = parent."since"
    -- FOREIGN KEY ("visit") REFERENCES "visit_1" ("id") is not declared: some rows refer to another table; the parent is one part of visit
    -- FOREIGN KEY ("visit") REFERENCES "visit_2" ("id") is not declared: some rows refer to another table; the parent is one part of visit
);

CREATE TABLE "visit_1" (
    "id" INTEGER,
    PRIMARY KEY ("id")
);

CREATE TABLE "visit_2" (
    "id" INTEGER,
    PRIMARY KEY ("id")
);
