-- The other files here are small warehouses, as dbt would build them. Models that had not seen the product wrote and labelled them.
-- This file runs before each. Those in aside/ are neither trained on nor looked at.
--
-- A table is written out if a label comes before it, on one or more lines that start with `--@`:
--   layer | grain | child_columns>parent, child_columns>parent:parent_columns
-- Several columns are joined with `+`. The parent's columns default to its grain. Tables without a label only help to make the others.
-- Lineage is read from FROM and JOIN, except in the layer `raw`. A statement ends with a semicolon at the end of a line.
--
-- A column that refers to an entity gets one parent: the table that defines that entity in its own layer (raw; staging with
-- intermediate; marts), or else in the nearest layer upstream that has one. A table's own id is no key to its copy or its history.
-- Business dates of facts and aggregates refer to their layer's date dimension. Dates of dimensions, month starts and audit times
-- do not count, nor do copied names, unless the project joins or groups on them alone.

-- A table of a real database. A project that reads one is skipped without it.
create macro real_table(db,t) as table from read_parquet(getvariable('real_databases')||'/'||db||'/tables/'||t||'.parquet');

-- Surrogate keys and date keys.
create macro sk(a) as md5(coalesce(a::varchar,'_dbt_utils_surrogate_key_null_')),
  (a,b) as md5(coalesce(a::varchar,'_dbt_utils_surrogate_key_null_')||'-'||coalesce(b::varchar,'_dbt_utils_surrogate_key_null_'));
create macro uid(x) as md5(x::varchar)::uuid::varchar, (i,s) as md5(concat(s,i))::uuid::varchar;
create macro ymd(d) as strftime(d::date,'%Y%m%d')::int;

-- Random values for row i and seed s. These draw on u, which lies between 0 and 1.
create macro u(i,s) as (md5_number_lower(concat(i,':',s))%1000003)/1000003.0;
create macro ri(i,s,a,b) as (a+floor(u(i,s)*(b-a+1)))::int;
create macro skew(i,s,n) as (1+floor(pow(u(i,s),1.7)*n))::int;
create macro pick(i,s,l) as l[ri(i,s,1,len(l))];
create macro fname(i) as pick(i,'fn',string_split('Ana Ben Carla Dev Elif Femi Grace Hugo Ines Jon Kira Luis Mei Noah Olga Priya Quinn '
  'Rosa Sam Tomas Uma Victor Wen Yusuf Zoe Aaron Bea Chris Dana Eric',' '));
create macro lname(i) as pick(i,'ln',string_split('Adams Baker Chen Diaz Evans Fischer Garcia Hall Ito Jones Khan Lopez Miller Nguyen '
  'Okafor Patel Reed Silva Turner Walsh Young Novak Moreau Rossi Berg Cole Dunn Ford Gray Hunt King Lane Marsh Nash Park Shaw West',' '));

-- These draw on r, which is NULL for a NULL row. Their lists are text with commas, and scatter spreads its frequent values over 1 to n.
create macro r(i,s) as (md5_number_lower(i::varchar||'/'||s::varchar)%1000003)::double/1000003;
create macro rint(i,s,lo,hi) as (lo+floor(r(i,s)*(hi-lo+1)))::int;
create macro scatter(i,s,n) as (1+(floor(pow(r(i,s),1.8)*n)::bigint*7919)%n)::int;
create macro nth(i,l) as string_split(l,',')[i::int];
create macro one_of(i,s,l) as string_split(l,',')[rint(i,s,1,len(string_split(l,',')))];
create macro money(i,s,lo,hi) as round(lo+pow(r(i,s),2)*(hi-lo),2);
create macro ts(d,i,s) as d::timestamp+to_seconds(rint(i,s,21600,84000));
create macro forename(i) as one_of(i,'fn','Ana,Ben,Carla,Dev,Elena,Femi,Grace,Hugo,Ines,Jon,Kira,Liam,Mei,Noah,Olga,Pablo,Quinn,Rosa,'
  'Sam,Tara,Umar,Vera,Will,Yuki,Zoe,Marc,Nina,Omar,Paul,Ruth');
create macro surname(i) as one_of(i,'ln','Adams,Baker,Chen,Diaz,Evans,Fischer,Garcia,Haddad,Ito,Jones,Khan,Lopez,Moreau,Novak,Okafor,'
  'Patel,Rossi,Silva,Tanaka,Usman,Vogel,Walsh,Young,Zhang,Berg,Costa,Dunn,Meyer,Reid,Shaw,Kowalski');
create macro city(i) as one_of(i,'ci','Austin,Boston,Denver,Fresno,Madison,Omaha,Portland,Raleigh,Salem,Tampa,Tucson,Reno');

-- These draw on random(), so a project that uses them starts with setseed. Their lists are text with bars.
create macro any_int(a,b) as (a+floor(random()*(b-a+1)))::bigint;
create macro any_skewed(n) as (1+floor(pow(random(),1.8)*n))::bigint;
create macro any_of(s) as string_split(s,'|')[any_int(1,len(string_split(s,'|')))];
create macro in_turn(s,i) as string_split(s,'|')[1+(i-1)%len(string_split(s,'|'))];
create macro any_amount(a,b) as round(a+pow(random(),2)*(b-a),2);
create macro any_date(d,n) as d::date+any_int(0,n)::int;
create macro any_time(d,n) as d::timestamp+to_seconds(any_int(0,n*86400));
create macro any_forename() as any_of('Ana|Ben|Carla|David|Elena|Farid|Grace|Hugo|Ines|Jon|Kate|Liam|Maya|Noah|Olga|Priya|Rui|Sara|Tom|Wei');
create macro any_surname() as any_of('Smith|Silva|Chen|Patel|Jones|Garcia|Kim|Novak|Brown|Costa|Meyer|Khan|Lopez|Reed|Young|Rossi');
create macro maybe(p,x) as case when random()<p then x end;

-- Ids with a prefix, and a spine of dates.
create macro padded_id(p,i,w) as p||lpad(i::varchar,w,'0');
create macro hashed_id(p,i) as md5(p||i::varchar);
create macro days(a,b) as table select generate_series::date d from generate_series(a::date,b::date,interval 1 day);
