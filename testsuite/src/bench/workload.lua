-- Calls, tables, floating point, strings and the collector, in roughly equal parts.

local function tree(depth)
  return depth == 0 and {} or { tree(depth - 1), tree(depth - 1) }
end
local function count(node)
  return node[1] and 1 + count(node[1]) + count(node[2]) or 1
end
local nodes = 0
for _ = 1, 40 do nodes = nodes + count(tree(14)) end

local composite, primes = {}, 0
for n = 2, 2000000 do
  if not composite[n] then
    primes = primes + 1
    for multiple = n * n, 2000000, n do composite[multiple] = true end
  end
end

local x, velocity = 1.0, 0.0
for _ = 1, 8000000 do
  velocity = velocity - x * 0.001
  x = x + velocity * 0.001
end

local words, seed = {}, 1
for index = 1, 150000 do
  seed = (seed * 48271) % 2147483647
  words[index] = string.format("%x", seed)
end
table.sort(words)
local _, runs = table.concat(words, " "):gsub("%d%a+", string.upper)

print(nodes, primes, x, runs, words[777])
