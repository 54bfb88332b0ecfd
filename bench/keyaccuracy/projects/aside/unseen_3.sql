-- Hospital records from the Synthea sample; bronze, silver, gold. Gold numbers its dimensions with row_number. A reason code is a condition
-- code, and only gold has a table of conditions.

select setseed(0.33);

--@ raw | Id |
create table bronze_patients as
select Id,BIRTHDATE,DEATHDATE,"FIRST","LAST",MARITAL,RACE,GENDER,CITY,STATE,ZIP,INCOME, timestamp '2025-03-02 08:14:11' _ingested_at
from real_table('synthea','patients');

--@ raw | Id |
create table bronze_organizations as select *, timestamp '2025-03-02 08:14:12' _ingested_at from real_table('synthea','organizations');

--@ raw | Id | ORGANIZATION>bronze_organizations
create table bronze_providers as select *, timestamp '2025-03-02 08:14:12' _ingested_at from real_table('synthea','providers');

--@ raw | Id |
create table bronze_payers as
select Id,"NAME",OWNERSHIP,AMOUNT_COVERED,REVENUE,UNIQUE_CUSTOMERS, timestamp '2025-03-02 08:14:13' _ingested_at
from real_table('synthea','payers');

--@ raw | Id | PATIENT>bronze_patients, ORGANIZATION>bronze_organizations, PROVIDER>bronze_providers, PAYER>bronze_payers
create table bronze_encounters as select *, timestamp '2025-03-02 08:14:15' _ingested_at from real_table('synthea','encounters');

--@ raw | ENCOUNTER+CODE | PATIENT>bronze_patients, ENCOUNTER>bronze_encounters
create table bronze_conditions as select *, timestamp '2025-03-02 08:14:16' _ingested_at from real_table('synthea','conditions');

--@ raw |  | PATIENT>bronze_patients, ENCOUNTER>bronze_encounters, PAYER>bronze_payers
create table bronze_medications as select *, timestamp '2025-03-02 08:14:18' _ingested_at from real_table('synthea','medications');

--@ staging | patient_id |
create table silver_patients as
select Id patient_id, "FIRST"||' '||"LAST" full_name, BIRTHDATE::date birth_date, DEATHDATE death_date, GENDER gender, RACE race,
  CITY city, ZIP zip
from bronze_patients;

--@ staging | organization_id |
create table silver_organizations as
select Id organization_id, "NAME" organization_name, CITY city, STATE state, ZIP zip
from bronze_organizations;

--@ staging | provider_id | organization_id>silver_organizations
create table silver_providers as
select Id provider_id, ORGANIZATION organization_id, "NAME" provider_name, SPECIALITY specialty, GENDER gender
from bronze_providers;

--@ staging | payer_id |
create table silver_payers as select Id payer_id, "NAME" payer_name, OWNERSHIP ownership from bronze_payers;

--@ staging | encounter_id | patient_id>silver_patients, organization_id>silver_organizations, provider_id>silver_providers,
--@   payer_id>silver_payers
create table silver_encounters as
select Id encounter_id, PATIENT patient_id, ORGANIZATION organization_id, PROVIDER provider_id, PAYER payer_id,
  "START"::timestamp start_ts, STOP::timestamp end_ts, ENCOUNTERCLASS encounter_class, REASONCODE reason_code,
  TOTAL_CLAIM_COST::double total_cost, PAYER_COVERAGE::double payer_coverage
from bronze_encounters where "START"::timestamp>='2000-01-01';

--@ staging | encounter_id+condition_code | patient_id>silver_patients, encounter_id>silver_encounters
create table silver_conditions as
select PATIENT patient_id, ENCOUNTER encounter_id, CODE condition_code, DESCRIPTION condition_name, "START"::date onset_date,
  STOP::date resolved_date
from bronze_conditions;

--@ staging |  | patient_id>silver_patients, encounter_id>silver_encounters, payer_id>silver_payers
create table silver_medications as
select distinct PATIENT patient_id, ENCOUNTER encounter_id, PAYER payer_id, CODE medication_code, DESCRIPTION medication_name,
  "START"::timestamp start_ts, DISPENSES dispenses, TOTALCOST::double total_cost
from bronze_medications;

--@ marts | patient_sk |
create table gold_dim_patient as
select row_number() over(order by patient_id) patient_sk, *, 2025-year(birth_date) age
from silver_patients;

--@ marts | organization_sk |
create table gold_dim_organization as
select row_number() over(order by organization_name,organization_id) organization_sk, *
from silver_organizations;

--@ marts | provider_sk | organization_id>gold_dim_organization:organization_id
create table gold_dim_provider as select row_number() over(order by provider_id) provider_sk, * from silver_providers;

--@ marts | payer_sk |
create table gold_dim_payer as select row_number() over(order by payer_name) payer_sk, * from silver_payers;

--@ marts | condition_sk |
create table gold_dim_condition as
select row_number() over(order by condition_code) condition_sk, condition_code, min(condition_name) condition_name
from silver_conditions group by condition_code;

--@ marts | date_sk |
create table gold_dim_date as
select ymd(d) date_sk, d full_date, year(d) "year", quarter(d) "quarter", month(d) "month", day(d) "day"
from days('2000-01-01','2027-12-31');

--@ marts | encounter_id | patient_sk>gold_dim_patient, organization_sk>gold_dim_organization, provider_sk>gold_dim_provider,
--@   payer_sk>gold_dim_payer, admit_date_sk>gold_dim_date, discharge_date_sk>gold_dim_date, reason_code>gold_dim_condition:condition_code
create table gold_fact_encounter as
select encounter_id, patient_sk, organization_sk, provider_sk, payer_sk, ymd(start_ts) admit_date_sk, ymd(end_ts) discharge_date_sk,
  encounter_class, reason_code, date_diff('day',start_ts,end_ts) length_of_stay, total_cost, total_cost-payer_coverage out_of_pocket
from silver_encounters join gold_dim_patient using(patient_id) join gold_dim_organization using(organization_id)
join gold_dim_provider using(provider_id) join gold_dim_payer using(payer_id);

--@ marts | encounter_id+condition_sk | encounter_id>gold_fact_encounter, patient_sk>gold_dim_patient, condition_sk>gold_dim_condition,
--@   onset_date_sk>gold_dim_date
create table gold_fact_diagnosis as
select encounter_id, patient_sk, condition_sk, date_sk onset_date_sk, resolved_date is null is_active
from silver_conditions join gold_dim_patient using(patient_id) join gold_dim_condition using(condition_code)
join gold_dim_date on full_date=onset_date;

--@ marts | index_encounter_id | index_encounter_id>gold_fact_encounter, next_encounter_id>gold_fact_encounter,
--@   patient_id>gold_dim_patient:patient_id
create table gold_readmissions as
select encounter_id index_encounter_id, patient_id, lead(encounter_id) over w next_encounter_id,
  date_diff('day',end_ts,lead(start_ts) over w) days_to_next
from silver_encounters where encounter_class in('inpatient','emergency') window w as(partition by patient_id order by start_ts);

--@ marts | patient_sk | patient_sk>gold_dim_patient
create table gold_patient_summary as
select patient_sk, full_name, age, count(*) encounter_count, sum(total_cost) lifetime_cost
from gold_fact_encounter join gold_dim_patient using(patient_sk) group by all;

--@ marts | payer_name+year | payer_name>gold_dim_payer:payer_name
create table gold_payer_yearly as
select payer_name, admit_date_sk//10000 "year", count(*) encounters, sum(total_cost) total_cost
from gold_fact_encounter join gold_dim_payer using(payer_sk) group by all;
