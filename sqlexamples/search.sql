-- Build an index, search it, join it with itself, and change it without the original rows.

CREATE TABLE recipes AS FROM (VALUES
    ('pancakes', ['flour', 'milk', 'eggs', 'salt']),
    ('omelette', ['eggs', 'butter', 'salt']),
    ('bread', ['flour', 'water', 'yeast', 'salt']),
    ('flatbread', ['flour', 'water', 'salt'])) t(name, ingredients);
COPY recipes TO 'example_recipes.gbkmv';

-- One query.
SELECT key, containment FROM gbkmv_contains('example_recipes.gbkmv', ['milk', 'eggs'], threshold := 0.5);

-- One query in each row, with the best match of each.
SELECT have, gbkmv_search('example_recipes.gbkmv', have, 0.5, 1)[1].key AS best
FROM (VALUES (['yeast']), (['butter', 'eggs']), (['rice'])) t(have);

-- The recipes that need nothing beyond another's ingredients.
SELECT query, container FROM gbkmv_join('example_recipes.gbkmv', threshold := 1);

-- Add one record and remove another.
COPY (SELECT 'custard', ['milk', 'eggs', 'sugar']) TO 'example_recipes.gbkmv' (MERGE 'example_recipes.gbkmv', REMOVE 'pancakes');
SELECT key, containment FROM gbkmv_contains('example_recipes.gbkmv', ['milk', 'eggs'], threshold := 1);
