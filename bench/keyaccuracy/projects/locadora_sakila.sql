-- The sakila database, as a Brazilian analytics course's final project. The sources live in another database and are not in the warehouse;
-- staging renames to Portuguese (id_ first), and the marts use sk_ and fk_ keys made by row_number or md5. Some finishing models were added
-- later in English.
-- Keys: addresses, cities, inventory, categories and languages have no dimension, so ids in the marts refer to staging. Staging keeps every
-- customer but dim_clientes only the active ones, which leaves NULL fk_cliente and some unmatched natural ids. int_pagamentos_por_aluguel
-- is a rollup; int_enderecos_completos and int_alugueis_detalhados are copies with more columns. stg_filme_categoria has one row a film but
-- is a link table. overdue_rentals is a subset of the rentals, so its own id is lineage.

create macro src(t) as table from real_table('sakila',t);

--@ staging | id_pais |
create table stg_paises as select country_id id_pais, country nome_pais from src('country');

--@ staging | id_cidade | id_pais>stg_paises
create table stg_cidades as select city_id id_cidade, country_id id_pais, city nome_cidade from src('city');

--@ staging | id_endereco | id_cidade>stg_cidades
create table stg_enderecos as
select address_id id_endereco, city_id id_cidade, address logradouro, district estado, postal_code cep
from src('address');

--@ staging | id_loja | id_gerente>stg_funcionarios, id_endereco>stg_enderecos
create table stg_lojas as select store_id id_loja, manager_staff_id id_gerente, address_id id_endereco from src('store');

--@ staging | id_funcionario | id_loja>stg_lojas, id_endereco>stg_enderecos
create table stg_funcionarios as
select staff_id id_funcionario, store_id id_loja, address_id id_endereco, first_name||' '||last_name nome_funcionario, email
from src('staff');

--@ staging | id_cliente | id_loja>stg_lojas, id_endereco>stg_enderecos
create table stg_clientes as
select customer_id id_cliente, store_id id_loja, address_id id_endereco, first_name||' '||last_name nome_cliente, lower(email) email,
  active=1 ativo, create_date data_cadastro
from src('customer');

--@ staging | id_categoria |
create table stg_categorias as select category_id id_categoria, name nome_categoria from src('category');

--@ staging | language_id |
create table stg_language as from src('language');

--@ staging | id_filme | id_idioma>stg_language
create table stg_filmes as
select film_id id_filme, language_id id_idioma, title titulo, release_year ano_lancamento, rental_duration prazo_dias,
  rental_rate preco_aluguel, length duracao_min, rating classificacao
from src('film');

--@ staging | id_filme+id_categoria | id_filme>stg_filmes, id_categoria>stg_categorias
create table stg_filme_categoria as select film_id id_filme, category_id id_categoria from src('film_category');

--@ staging | id_ator |
create table stg_atores as select actor_id id_ator, first_name||' '||last_name nome_ator from src('actor');

--@ staging | actor_id+film_id | actor_id>stg_atores, film_id>stg_filmes
create table stg_film_actor as from src('film_actor');

--@ staging | id_estoque | id_filme>stg_filmes, id_loja>stg_lojas
create table stg_estoque as select inventory_id id_estoque, film_id id_filme, store_id id_loja from src('inventory');

--@ staging | id_aluguel | id_estoque>stg_estoque, id_cliente>stg_clientes, id_funcionario>stg_funcionarios
create table stg_alugueis as
select rental_id id_aluguel, inventory_id id_estoque, customer_id id_cliente, staff_id id_funcionario, rental_date::date data_aluguel,
  return_date::date data_devolucao
from src('rental');

--@ staging | id_pagamento | id_aluguel>stg_alugueis, id_cliente>stg_clientes, id_funcionario>stg_funcionarios
create table stg_pagamentos as
select payment_id id_pagamento, rental_id id_aluguel, customer_id id_cliente, staff_id id_funcionario, amount valor,
  payment_date data_pagamento
from src('payment') where amount>0;

--@ intermediate | id_endereco | id_cidade>stg_cidades, id_pais>stg_paises
create table int_enderecos_completos as
select e.*, nome_cidade, id_pais, nome_pais
from stg_enderecos e join stg_cidades using(id_cidade) join stg_paises using(id_pais);

--@ intermediate | id_aluguel | id_aluguel>stg_alugueis
create table int_pagamentos_por_aluguel as
select id_aluguel, count(*) qtd_pagamentos, sum(valor) valor_pago
from stg_pagamentos where id_aluguel is not null group by 1;

--@ intermediate | id_aluguel | id_estoque>stg_estoque, id_cliente>stg_clientes, id_funcionario>stg_funcionarios, id_filme>stg_filmes,
--@   id_loja>stg_lojas
create table int_alugueis_detalhados as
select a.*, id_filme, id_loja, coalesce(valor_pago,0) valor_pago, data_devolucao-data_aluguel dias_alugado,
  greatest(0,data_devolucao-data_aluguel-prazo_dias) dias_atraso
from stg_alugueis a join stg_estoque using(id_estoque) join stg_filmes using(id_filme)
left join int_pagamentos_por_aluguel using(id_aluguel);

--@ marts | sk_cliente | id_endereco>stg_enderecos, id_loja>dim_lojas:id_loja
create table dim_clientes as
select row_number() over (order by id_cliente) sk_cliente, id_cliente, id_endereco, id_loja, nome_cliente, email, nome_cidade, nome_pais
from stg_clientes join int_enderecos_completos using(id_endereco) where ativo;

--@ marts | sk_filme | id_categoria>stg_categorias
create table dim_filmes as
select sk(id_filme) sk_filme, id_filme, titulo, id_categoria, nome_categoria, trim(name) idioma, classificacao, duracao_min, preco_aluguel
from stg_filmes join stg_filme_categoria using(id_filme) join stg_categorias using(id_categoria) join stg_language on language_id=id_idioma;

--@ marts | sk_ator |
create table dim_atores as select sk(id_ator) sk_ator, * from stg_atores;

--@ marts | sk_loja | id_gerente>stg_funcionarios
create table dim_lojas as
select row_number() over (order by l.id_loja) sk_loja, l.id_loja, id_gerente, nome_funcionario nome_gerente, nome_cidade, nome_pais
from stg_lojas l join int_enderecos_completos using(id_endereco) join stg_funcionarios on id_funcionario=id_gerente;

--@ marts | data_dia |
create table dim_datas as
select d::date data_dia, day(d) dia, month(d) mes, year(d) ano, quarter(d) trimestre
from range(date '2005-01-01',date '2007-01-01',interval 1 day) t(d);

--@ marts | fk_filme+fk_ator | fk_filme>dim_filmes, fk_ator>dim_atores
create table bridge_elenco as select sk(film_id) fk_filme, sk(actor_id) fk_ator from stg_film_actor;

--@ marts | id_aluguel | fk_cliente>dim_clientes, fk_filme>dim_filmes, fk_loja>dim_lojas, id_funcionario>stg_funcionarios,
--@   id_estoque>stg_estoque, data_aluguel>dim_datas, data_devolucao>dim_datas
create table fato_alugueis as
select id_aluguel, sk_cliente fk_cliente, sk_filme fk_filme, sk_loja fk_loja, id_funcionario, id_estoque, data_aluguel, data_devolucao,
  dias_alugado, dias_atraso, valor_pago
from int_alugueis_detalhados a left join dim_clientes using(id_cliente) left join dim_filmes using(id_filme)
left join dim_lojas l on l.id_loja=a.id_loja;

--@ marts | fk_loja+ano+mes | fk_loja>dim_lojas
create table agg_receita_loja_mes as
select fk_loja, ano, mes, count(*) qtd_alugueis, sum(valor_pago) receita
from fato_alugueis join dim_datas on data_dia=data_aluguel group by all;

--@ marts | fk_filme | fk_filme>dim_filmes
create table agg_desempenho_filmes as
select fk_filme, titulo, count(*) qtd_alugueis, count(distinct id_estoque) qtd_copias, sum(valor_pago) receita,
  row_number() over (order by sum(valor_pago) desc,titulo) ranking
from fato_alugueis join dim_filmes on sk_filme=fk_filme group by 1,2;

--@ marts | customer_id | customer_id>dim_clientes:id_cliente, last_rental_id>fato_alugueis, favorite_category_id>stg_categorias
create table customer_ltv as
select id_cliente customer_id, count(*) total_rentals, sum(valor_pago) ltv, arg_max(id_aluguel,data_aluguel) last_rental_id,
  mode(id_categoria) favorite_category_id
from int_alugueis_detalhados join stg_filme_categoria using(id_filme) group by 1;

--@ marts | rental_id | customer_id>dim_clientes:id_cliente, film_id>dim_filmes:id_filme, rented_on>dim_datas
create table overdue_rentals as
select id_aluguel rental_id, id_cliente customer_id, nome_cliente customer_name, email, id_filme film_id, titulo title,
  data_aluguel rented_on, date '2006-03-01'-data_aluguel days_out
from int_alugueis_detalhados join stg_clientes using(id_cliente) join stg_filmes using(id_filme) where data_devolucao is null;
