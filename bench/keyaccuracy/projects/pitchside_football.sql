-- Sports: an API dump with camel-case columns, staging, and marts in four subject schemas (core, performance, scouting, betting). A table
-- is named schema.table, and so is its file.
-- The four mart schemas are one layer. Venues stop at staging, referees skip it, and transfers name some clubs from other leagues. Odds
-- name teams by the bookmakers' spelling, which a seed maps. Seasons have no table.

create schema raw;
create schema seeds;
create schema staging;
create schema core;
create schema performance;
create schema scouting;
create schema betting;

--@ raw | id |
create table raw.leagues as
select [39,61,78,135,140][i] id, nth(i,'Premier Division,Ligue Nationale,Erste Liga,Serie Uno,Primera') as name,
  nth(i,'England,France,Germany,Italy,Spain') country
from range(1,6) t(i);

create table _t as
select i, (30+i*4+rint(i,1,0,3))::int id, [39,61,78,135,140][1+(i-1)//10] lg,
  nth(1+(i-1)%10,'Ashby,Belmont,Corvo,Dunmore,Elstal,Faro,Granby,Holm,Istra,Jura')||' '||nth(1+(i-1)//10,
    'United,Olympique,SV,Calcio,CF') nm
from range(1,51) t(i);

--@ raw | id |
create table raw.venues as
select (490+i*3)::int id, surname(i)||' '||one_of(i,1,'Park,Arena,Stadium') as name, rint(i,2,80,700)*100 capacity,
  one_of(i,3,'grass,grass,hybrid') surface
from range(1,55) t(i);

--@ raw | id | leagueId>raw.leagues, venueId>raw.venues
create table raw.teams as
select id, nm as name, upper(left(nm,2)||left(split_part(nm,' ',2),1)) tla, lg leagueId, (490+i*3)::int venueId,
  rint(i,2,1870,1960) founded
from _t;

--@ raw | id |
create table raw.referees as
select i::int id, forename(i+70)||' '||surname(i+70) as name, one_of(i,1,'England,France,Germany,Italy,Spain') nationality
from range(1,33) t(i);

--@ raw | position_code |
create table seeds.positions as
select nth(i,'GK,CB,LB,RB,DM,CM,AM,LW,RW,ST') position_code,
  nth(i,'Goalkeeper,Defender,Defender,Defender,Midfielder,Midfielder,Midfielder,Forward,Forward,Forward') position_group, i sort_order
from range(1,11) t(i);

--@ raw | odds_name | api_team_id>raw.teams
create table seeds.team_name_mapping as select replace(replace(nm,'United','Utd'),'Olympique','Ol.') odds_name, id api_team_id from _t;

create macro pid(t,k) as (1000+(t*18+k)*23+rint(t*18+k,'id',0,20))::int;

--@ raw | id | currentTeamId>raw.teams, pos>seeds.positions
create table raw.players as
select pid(i,k) id, forename(i*18+k)||' '||surname(i*18+k) as name, _t.id currentTeamId,
  nth(1+(k-1)%10,'GK,CB,LB,RB,DM,CM,AM,LW,RW,ST') pos, k shirtNumber, (date '1988-01-01'+rint(i*18+k,1,0,6000))::varchar dateOfBirth,
  rint(i*18+k,2,165,200) height
from _t, range(1,19) t(k);

create table _f as
select 860000+row_number() over(order by s,a.i,b.i) id, s, a.i hi, b.i ai, a.id h, b.id a, a.lg, 1+(a.i+b.i)%9+if(a.i>b.i,9,0) rd,
  scatter(s*10000+a.i*100+b.i,'h',5)%5 x, floor(pow(r(s*10000+a.i*100+b.i,'h'),2)*5)::int hg,
  floor(pow(r(s*10000+a.i*100+b.i,'a'),2)*4)::int ag
from _t a join _t b on a.lg=b.lg and a.i<>b.i, range(2022,2024) t(s);

--@ raw | id | leagueId>raw.leagues, homeTeam_id>raw.teams, awayTeam_id>raw.teams, venue_id>raw.venues, referee_id>raw.referees
create table raw.fixtures as
select id, lg leagueId, s season, rd matchday, make_date(s,8,6)+(rd*14+rint(id,1,0,2))::int+interval 15 hour utcDate, h homeTeam_id,
  a awayTeam_id, (490+hi*3)::int venue_id, case when r(id,2)<.95 then rint(id,3,1,32) end referee_id, hg score_home, ag score_away,
  'FINISHED' status
from _f;

--@ raw | fixtureId+playerId | fixtureId>raw.fixtures, teamId>raw.teams, playerId>raw.players
create table raw.lineups as
select id fixtureId, if(z=0,h,a) teamId, pid(if(z=0,hi,ai),if(k<=7 and r(id*100+k,z)<.25,k+11,k)) playerId,
  rint(id*100+k,z+2,55,90) minutesPlayed, round(5.5+r(id*100+k,z+4)*3.5,1) rating, rint(id*100+k,z+6,8,90) passes
from _f, range(2) u(z), range(1,12) t(k) where s=2023;

--@ raw | eventId | fixtureId>raw.fixtures, teamId>raw.teams, playerId>raw.players, assistId>raw.players
create table raw.events as
with l as (select fixtureId, teamId, list(playerId order by playerId) p from raw.lineups group by all)
select row_number() over(order by fixtureId,teamId,k) eventId, fixtureId, teamId, if(k<=if(teamId=h,hg,ag),'Goal','Card') as type,
  p[rint(fixtureId*1000+teamId,k,5,11)] playerId,
  case when k<=if(teamId=h,hg,ag) and r(fixtureId,k)<.7 then p[rint(fixtureId*1000+teamId,k+9,1,4)] end assistId,
  rint(fixtureId+teamId,k+20,1,90) elapsed
from l join _f on id=fixtureId, range(1,8) t(k) where k<=if(teamId=h,hg,ag)+rint(fixtureId+teamId,'c',0,3);

--@ raw | playerId+transferDate | playerId>raw.players, teamIn>raw.teams, teamOut>raw.teams
create table raw.transfers as
select p.id playerId, date '2019-07-01'+rint(p.id,1,0,1100) transferDate, currentTeamId teamIn,
  if(r(p.id,2)<.04,2000+rint(p.id,3,1,9),t.id) teamOut, rint(p.id,4,0,120)*250000 fee
from raw.players p join _t t on t.i=rint(p.id,5,1,50) where r(p.id,6)<.35 and t.id<>currentTeamId;

--@ raw | Date+HomeTeam+AwayTeam+Bookmaker | HomeTeam>seeds.team_name_mapping, AwayTeam>seeds.team_name_mapping
create table raw.odds as
select strftime(utcDate,'%d/%m/%Y') as "Date", a.odds_name HomeTeam, b.odds_name AwayTeam, nth(k,'B365,WH,PS') Bookmaker,
  money(id,k,1.2,6) H, money(id,k+3,2.8,5) D, money(id,k+6,1.5,9) A
from raw.fixtures join seeds.team_name_mapping a on a.api_team_id=homeTeam_id join seeds.team_name_mapping b on b.api_team_id=awayTeam_id,
  range(1,4) t(k) where r(id,'o')<.9;

--@ staging | competition_id |
create table staging.leagues as select id competition_id, name competition_name, country from raw.leagues;

--@ staging | stadium_id |
create table staging.venues as select id stadium_id, name stadium_name, capacity from raw.venues;

--@ staging | club_id | competition_id>staging.leagues, stadium_id>staging.venues
create table staging.teams as select id club_id, name club_name, tla, leagueId competition_id, venueId stadium_id, founded from raw.teams;

--@ staging | player_id | current_club_id>staging.teams, position_code>seeds.positions
create table staging.players as
select id player_id, name player_name, currentTeamId current_club_id, pos position_code, shirtNumber shirt_number, dateOfBirth::date born,
  height height_cm
from raw.players;

--@ staging | match_id | competition_id>staging.leagues, home_club_id>staging.teams, away_club_id>staging.teams, stadium_id>staging.venues,
--@   referee_id>raw.referees
create table staging.fixtures as
select id match_id, leagueId competition_id, season, matchday, utcDate::date match_date, homeTeam_id home_club_id,
  awayTeam_id away_club_id, venue_id stadium_id, referee_id, score_home home_goals, score_away away_goals
from raw.fixtures where status='FINISHED';

--@ staging | appearance_id | match_id>staging.fixtures, club_id>staging.teams, player_id>staging.players
create table staging.lineups as
select fixtureId||'_'||playerId appearance_id, fixtureId match_id, teamId club_id, playerId player_id, minutesPlayed minutes_played,
  rating, passes
from raw.lineups;

--@ staging | event_id | match_id>staging.fixtures, club_id>staging.teams, player_id>staging.players, assist_player_id>staging.players
create table staging.events as
select eventId event_id, fixtureId match_id, teamId club_id, playerId player_id, assistId assist_player_id, lower(type) event_type,
  elapsed event_minute
from raw.events;

--@ staging | match_id+bookmaker | match_id>staging.fixtures, home_club_id>staging.teams, away_club_id>staging.teams
create table staging.odds as
select match_id, home_club_id, away_club_id, Bookmaker bookmaker, o.H home_odds, o.D draw_odds, o.A away_odds
from raw.odds o join seeds.team_name_mapping x on x.odds_name=HomeTeam join seeds.team_name_mapping y on y.odds_name=AwayTeam
join staging.fixtures on home_club_id=x.api_team_id and away_club_id=y.api_team_id and match_date=strptime("Date",'%d/%m/%Y')::date;

--@ intermediate | match_id+club_id | match_id>staging.fixtures, club_id>staging.teams, opponent_id>staging.teams,
--@   competition_id>staging.leagues
create table staging.int_club_matches as
select *, case when gf>ga then 3 when gf=ga then 1 else 0 end points
from (select match_id, competition_id, season, match_date, home_club_id club_id, away_club_id opponent_id, true is_home, home_goals gf,
    away_goals ga from staging.fixtures union all select match_id, competition_id, season, match_date, away_club_id, home_club_id, false,
    away_goals, home_goals from staging.fixtures);

--@ marts | competition_id |
create table core.competitions as select l.*, count(*) n_clubs from staging.leagues l join staging.teams using(competition_id) group by all;

--@ marts | club_id | competition_id>core.competitions, stadium_id>staging.venues
create table core.clubs as select * from staging.teams left join staging.venues using(stadium_id);

--@ marts | player_id | current_club_id>core.clubs, position_code>seeds.positions
create table core.players as
select p.*, position_group, club_name current_club_name, 2024-year(born) age
from staging.players p join seeds.positions using(position_code) join staging.teams on club_id=current_club_id;

--@ marts | referee_id |
create table core.referees as select id referee_id, name referee_name, nationality from raw.referees;

--@ marts | match_id | competition_id>core.competitions, home_club_id>core.clubs, away_club_id>core.clubs, winner>core.clubs,
--@   stadium_id>staging.venues, referee_id>core.referees
create table core.matches as
select *, case when home_goals>away_goals then home_club_id when home_goals<away_goals then away_club_id end winner
from staging.fixtures;

--@ marts | appearance_id | match_id>core.matches, club_id>core.clubs, player_id>core.players
create table performance.player_match_stats as
select l.*, countif(event_type='goal') goals, countif(event_type='card') cards
from staging.lineups l left join staging.events using(match_id,player_id) group by all;

--@ marts | goal_id | match_id>core.matches, club_id>core.clubs, scorer_id>core.players, assisted_by>core.players
create table performance.goals as
select event_id goal_id, match_id, club_id, player_id scorer_id, assist_player_id assisted_by, event_minute
from staging.events where event_type='goal';

--@ marts | season+club_id | competition_id>core.competitions, club_id>core.clubs
create table performance.standings as
select competition_id, season, club_id, count(*) played, sum(points) pts, sum(gf-ga) goal_diff,
  row_number() over(partition by competition_id,season order by sum(points) desc,club_id) as position
from staging.int_club_matches group by 1,2,3;

--@ marts | club+opponent | club>core.clubs, opponent>core.clubs, last_match_id>core.matches
create table performance.head_to_head as
select club_id club, opponent_id opponent, count(*) played, countif(points=3) wins, arg_max(match_id,match_date) last_match_id
from staging.int_club_matches group by 1,2;

--@ marts | transfer_id | player_id>core.players, from_club_id>core.clubs, to_club_id>core.clubs
create table scouting.transfers as
select sk(playerId,transferDate) transfer_id, playerId player_id, teamOut from_club_id, teamIn to_club_id, transferDate transfer_date,
  fee/1e6 fee_m
from raw.transfers;

--@ marts | player_id | player_id>core.players, current_club_id>core.clubs
create table scouting.u23_shortlist as
select player_id, player_name, current_club_id, age, count(*) apps, sum(goals) goals, round(avg(rating),2) avg_rating
from core.players join performance.player_match_stats using(player_id) where age<=23 group by all order by avg_rating desc, player_id
limit 40;

--@ marts | match_id+bookmaker | match_id>core.matches
create table betting.match_odds as
select match_id, bookmaker, home_odds, draw_odds, away_odds, round(1/home_odds+1/draw_odds+1/away_odds-1,3) margin
from staging.odds;

--@ marts | game_id | game_id>core.matches, home_team>core.clubs, away_team>core.clubs
create table betting.match_features as
with f as (select match_id, club_id, sum(points) over(partition by club_id
    order by match_date,match_id rows between 5 preceding and 1 preceding) form from staging.int_club_matches)
select m.match_id game_id, home_club_id home_team, away_club_id away_team, h.form home_form, a.form away_form,
  avg(home_odds) avg_home_odds, sign(home_goals-away_goals) as label
from core.matches m join f h on h.match_id=m.match_id and h.club_id=home_club_id
join f a on a.match_id=m.match_id and a.club_id=away_club_id join betting.match_odds o on o.match_id=m.match_id group by all;
