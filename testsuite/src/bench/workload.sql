-- Inserting, indexing, joining, grouping, sorting and updating.
CREATE TABLE customer(id INTEGER PRIMARY KEY, name TEXT, region INTEGER);
CREATE TABLE sale(id INTEGER PRIMARY KEY, customer INTEGER, amount REAL, note TEXT);
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000)
  INSERT INTO customer SELECT i, printf('%x', i * 2654435761 % 1000003), i % 37 FROM n;
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300000)
  INSERT INTO sale SELECT i, i * 7919 % 20000 + 1, i * 31 % 997 / 4.0, hex(i * i) FROM n;
CREATE INDEX sale_by_customer ON sale(customer, amount);
SELECT region, count(*), sum(amount) FROM sale JOIN customer ON customer.id = sale.customer GROUP BY region;
SELECT count(DISTINCT substr(note, 3, 10)) FROM sale WHERE note LIKE '%31%';
UPDATE sale SET amount = amount * 2 WHERE id % 3 = 0;
DELETE FROM sale WHERE customer % 5 = 0;
SELECT id, rank() OVER (PARTITION BY customer ORDER BY amount) FROM sale ORDER BY note LIMIT 20;
PRAGMA integrity_check;
