-- A music service with no staging: an app schema and an analytics schema. Text ids, UUIDs and row-number surrogates.
-- Keys: albums and playlists have no dimension, so analytics refers to the source. Sessions have no table in the source.

create schema app;
create schema analytics;

--@ raw | id |
create table app.artists as
select 'AR'||upper(sk(i)[:14]) id, fname(i)||' '||lname(i)||pick(i,'x',['',' Trio',' Band','']) as name,
  pick(i,'g',['rock','pop','jazz','hip hop','folk']) genre, ri(i,'p',0,100) popularity
from range(260) t(i);

--@ raw | id | artist>app.artists
create table app.albums as
select 'AL'||upper(sk(i,'al')[:14]) id, (select list(id) from app.artists)[skew(i,'a',260)] artist,
  pick(i,'t',['Blue','Late','Wild','Paper'])||' '||lname(i) title, ri(i,'y',1985,2023) release_year
from range(500) t(i);

--@ raw | id | album_id>app.albums, artist_id>app.artists
create table app.tracks as
select 'TR'||upper(sk(a.id,k)[:14]) id, a.id album_id, artist artist_id, k track_number,
  pick(a.id||k,'t',['Song for ','Goodbye ','Hey '])||fname(a.id||k) title, ri(a.id||k,'d',110000,400000) duration_ms
from app.albums a, range(1,13) t(k) where k<=ri(a.id,'n',1,12);

--@ raw | code |
create table app.plans as from (values ('free',0),('solo',9.99),('duo',12.99),('family',15.99),('student',4.99)) t(code,monthly_price);

--@ raw | id | plan>app.plans, invited_by>app.users
create table app.users as
select uid(i,'u') id, fname(i) first_name, lname(i) last_name, pick(i,'p',['free','free','solo','duo','family','student']) as plan,
  if(i>30 and u(i,'r')<.2,uid(ri(i,'w',1,i-1),'u'),null) invited_by, timestamp '2022-01-01'+to_hours(i*13) registered_at
from range(1,901) t(i);

--@ raw | id | owner>app.users
create table app.playlists as
select i::int id, uid(skew(i,'o',900),'u') as owner, pick(i,'n',['Gym','Focus','Road trip','Mix'])||' '||ri(i,'z',1,9) as name,
  u(i,'p')<.4 is_public
from range(1,421) t(i);

--@ raw | playlist_id+pos | playlist_id>app.playlists, track_id>app.tracks, added_by>app.users
create table app.playlist_tracks as
select id playlist_id, k pos, (select list(id) from app.tracks)[skew(id*40+k,'t',2800)] track_id, owner added_by
from app.playlists, range(1,25) t(k) where k<ri(id,'n',1,25);

--@ raw | event_id | userId>app.users, song>app.tracks, context_playlist>app.playlists
create table app.listen_events as
select uid(i,'e') event_id, if(u(i//8,'an')<.04,null,uid(skew(i//8,'u',880),'u')) userId, i//8+1 sessionId, i%8 itemInSession,
  (select list(id) from app.tracks)[skew(i,'s',2900)] song, if(u(i//8,'c')<.3,skew(i//8,'pl',420),null) context_playlist,
  timestamp '2023-06-01'+to_seconds(i*420) ts, ri(i,'m',2000,240000) ms_played
from range(15000) t(i);

--@ marts | userKey | plan>app.plans
create table analytics.dim_users as
select row_number() over (order by id) userKey, id userId, first_name firstName, last_name lastName, plan, registered_at registration
from app.users;

--@ marts | artistKey |
create table analytics.dim_artists as select row_number() over (order by name,id) artistKey, id artistId, name, genre from app.artists;

--@ marts | songKey | albumId>app.albums, artistId>analytics.dim_artists:artistId
create table analytics.dim_songs as
select row_number() over (order by t.id) songKey, t.id songId, t.title, album_id albumId, artist_id artistId, release_year,
  duration_ms/1000 duration
from app.tracks t join app.albums a on a.id=album_id;

--@ marts | dateKey |
create table analytics.dim_date as
select ymd(d) dateKey, d::date calendarDate, month(d) monthNum, dayofweek(d) dow
from range(date '2023-01-01',date '2024-01-01',interval 1 day) t(d);

--@ marts | streamId | userKey>analytics.dim_users, artistKey>analytics.dim_artists, songKey>analytics.dim_songs,
--@   dateKey>analytics.dim_date, playlistId>app.playlists
create table analytics.fact_streams as
select event_id streamId, coalesce(userKey,-1) userKey, artistKey, songKey, ymd(ts) dateKey, context_playlist playlistId, ms_played
from app.listen_events left join analytics.dim_users using(userId) join analytics.dim_songs on song=songId
join analytics.dim_artists using(artistId);

--@ marts | streamId | userId>analytics.dim_users:userId, songId>analytics.dim_songs:songId, artistId>analytics.dim_artists:artistId,
--@   calendarDate>analytics.dim_date:calendarDate
create table analytics.wide_streams as
select streamId, userId, firstName, lastName, songId, title songName, a.artistId, a.name artistName, genre, calendarDate, dow, ms_played
from analytics.fact_streams left join analytics.dim_users using(userKey) join analytics.dim_songs using(songKey)
join analytics.dim_artists a using(artistKey) join analytics.dim_date using(dateKey);

--@ marts | userKey | userKey>analytics.dim_users, topArtist>analytics.dim_artists
create table analytics.user_listening as
select userKey, count(*) streams, count(distinct songKey) songs, mode(artistKey) topArtist
from analytics.fact_streams where userKey>0 group by 1;

--@ marts | dateKey | dateKey>analytics.dim_date
create table analytics.daily_metrics as
select dateKey, count(distinct userKey) dau, count(*) streams, sum(ms_played)/3.6e6 hours_played
from analytics.fact_streams group by 1 ;
