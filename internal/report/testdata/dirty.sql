CREATE TABLE "note" (
    "id" INTEGER,
    "kind" VARCHAR,
    "about" INTEGER,
    "author" VARCHAR,
    "city" VARCHAR,
    "reply_to" INTEGER,
    PRIMARY KEY ("id"),
    FOREIGN KEY ("reply_to") REFERENCES "note" ("id")
    -- FOREIGN KEY ("about") REFERENCES "post" ("id") is not declared: it is more than equal columns; joins on child."about" = parent."id" AND child."kind" = 'Post'
    -- FOREIGN KEY ("author") REFERENCES "person" ("login") is not declared: it is more than equal columns; 1 value has no parent; joins on lower(child."author") = parent."login"
    -- FOREIGN KEY ("city") REFERENCES "place" ("city") is not declared: its target is not unique; the parent repeats 2 values
);

CREATE TABLE "person" (
    "login" VARCHAR,
    PRIMARY KEY ("login")
);

CREATE TABLE "place" (
    "city" VARCHAR
);

CREATE TABLE "post" (
    "id" INTEGER,
    PRIMARY KEY ("id")
);
