-- A German municipal utility's meters, with l1_ (sources), l2_ (cleaned) and l3_ (marts).
-- Keys: contracts have no l3 table, and postcodes only a seed. Some readings name meters that were removed.

--@ raw | plz |
create table seed_plz as select (34100+i*7)::varchar plz, lname(i)||pick(i,'o',['dorf','hausen','feld']) ort from range(30) t(i);

--@ raw | kdnr | plz>seed_plz
create table l1_kunden as
select 500000+i kdnr, fname(i) vorname, lname(i) nachname, (34100+(skew(i,'p',28)-1)*7)::varchar plz,
  pick(i,'a',['privat','privat','Gewerbe']) kundenart
from range(1,601) t(i);

--@ raw | id |
create table l1_tarife as
select i id, ['Basis','Öko','Nacht','Wärme','Gewerbe','Flex'][i] bezeichnung, ri(i,'p',27,42) arbeitspreis_ct
from range(1,7) t(i);

--@ raw | id |
create table l1_trafostationen as select i id, 'UW '||lname(i) standort, pick(i,'k',[250,400,630]) kva from range(1,25) t(i);

--@ raw | geraetenr | station>l1_trafostationen
create table l1_zaehler as
select '1EMH'||(40000000+i*17) geraetenr, ri(i,'s',1,24) station, pick(i,'t',['mME','iMSys','Ferraris']) typ, ri(i,'e',2024,2032) eichjahr
from range(1,761) t(i);

--@ raw | id | kunde>l1_kunden, zaehler>l1_zaehler, tarif>l1_tarife
create table l1_vertraege as
select i id, 500000+if(i<=600,i,ri(i,'k',1,600)) kunde, '1EMH'||(40000000+i*17) zaehler, skew(i,'t',6) tarif,
  date '2018-01-01'+ri(i,'b',0,1700) beginn, ri(i,'a',4,22)*10 abschlag
from range(1,731) t(i);

--@ raw | geraetenr+ablesedatum | geraetenr>l1_zaehler
create table l1_ablesungen as
select '1EMH'||(40000000+i*17) geraetenr, make_date(2023,m,ri(i*13+m,'d',1,28)) ablesedatum, ri(i,'s',900,40000)+m*ri(i,'v',90,400) stand,
  pick(i+m,'a',['fern','Kunde','geschätzt']) art
from range(1,773) a(i), range(1,13) b(m);

--@ raw | belegnr | vertrag>l1_vertraege, kdnr>l1_kunden
create table l1_rechnungen as
select 'RE-23-'||lpad(id::varchar,5,'0') belegnr, id vertrag, kunde kdnr, date '2023-12-01'+ri(id,'d',0,29) belegdatum,
  round(abschlag*(11+u(id,'x')*2),2) brutto
from l1_vertraege where u(id,'r')<.9;

--@ staging | kunde_id | postleitzahl>seed_plz
create table l2_kunde as select kdnr kunde_id, vorname, nachname, plz postleitzahl, lower(kundenart) kundenart from l1_kunden;

--@ staging | tarif_id |
create table l2_tarif as select id tarif_id, bezeichnung, arbeitspreis_ct/100 preis_eur from l1_tarife;

--@ staging | zaehlernummer | trafo_id>l1_trafostationen
create table l2_zaehler as select geraetenr zaehlernummer, station trafo_id, typ, eichjahr from l1_zaehler;

--@ staging | vertrag_id | kunde_id>l2_kunde, zaehlernummer>l2_zaehler, tarif_id>l2_tarif
create table l2_vertrag as select id vertrag_id, kunde kunde_id, zaehler zaehlernummer, tarif tarif_id, beginn, abschlag from l1_vertraege;

--@ staging | zaehlernummer+datum | zaehlernummer>l2_zaehler
create table l2_ablesung as
select geraetenr zaehlernummer, ablesedatum datum, stand, stand-lag(stand) over (partition by geraetenr order by ablesedatum) kwh
from l1_ablesungen;

--@ marts | kunde_sk | postleitzahl>seed_plz
create table l3_dim_kunde as select sk(kunde_id) kunde_sk, k.*, ort from l2_kunde k join seed_plz on plz=postleitzahl;

--@ marts | zaehler_sk | trafo_id>l1_trafostationen
create table l3_dim_zaehler as select row_number() over (order by zaehlernummer) zaehler_sk, * from l2_zaehler;

--@ marts | datum |
create table l3_dim_kalender as
select d::date datum, year(d) jahr, month(d) monat, week(d) kw
from range(date '2022-01-01',date '2025-01-01',interval 1 day) t(d);

--@ marts | zaehler_sk+datum | zaehler_sk>l3_dim_zaehler, kunde_sk>l3_dim_kunde, vertrag_id>l2_vertrag, tarif_id>l2_tarif,
--@   datum>l3_dim_kalender
create table l3_fakt_verbrauch as
select zaehler_sk, sk(kunde_id) kunde_sk, vertrag_id, tarif_id, datum, kwh
from l2_ablesung join l3_dim_zaehler using(zaehlernummer) left join l2_vertrag using(zaehlernummer)
where kwh is not null and kunde_id is not null;

--@ marts | trafo_id+monat | trafo_id>l1_trafostationen
create table l3_kpi_netzlast as
select trafo_id, month(datum) monat, sum(kwh)::int kwh, count(*) anzahl_zaehler
from l3_fakt_verbrauch join l3_dim_zaehler using(zaehler_sk) group by all;

--@ marts | kunde_id | kunde_id>l3_dim_kunde:kunde_id
create table l3_kpi_umsatz_je_kunde as select kdnr kunde_id, count(*) anzahl_rechnungen, sum(brutto) umsatz from l1_rechnungen group by 1 ;
