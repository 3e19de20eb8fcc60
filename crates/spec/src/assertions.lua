-- `assert`, with busted's chains: assert.equal, assert.are.same, assert.is_not.matches and so on.

local MAX_DEPTH = 4

---@param value any
---@param depth? integer
---@return string
local function show(value, depth)
  depth = depth or 0
  if type(value) == "string" then
    return (("%q"):format(value):gsub("\\\n", "\\n"))
  elseif type(value) ~= "table" or getmetatable(value) then
    return tostring(value)
  elseif depth == MAX_DEPTH then
    return "{...}"
  end
  local items, keyed = {}, {}
  for position, item in ipairs(value) do
    items[position] = show(item, depth + 1)
  end
  for key, item in pairs(value) do
    if not items[key] then
      table.insert(keyed, ("[%s] = %s"):format(show(key, depth + 1), show(item, depth + 1)))
    end
  end
  table.sort(keyed)
  return "{" .. table.concat(table.move(keyed, 1, #keyed, #items + 1, items), ", ") .. "}"
end

---@param one any
---@param other any
---@param visited table<table, table> The pairs under comparison, for tables that hold themselves.
---@return boolean
local function same(one, other, visited)
  if one == other or (type(one) == "table" and visited[one] == other and other ~= nil) then
    return true
  elseif type(one) ~= "table" or type(other) ~= "table" then
    return false
  end
  visited[one] = other
  for key, value in pairs(one) do
    if not same(value, other[key], visited) then
      return false
    end
  end
  for key in pairs(other) do
    if one[key] == nil then
      return false
    end
  end
  return true
end

---Gives whether it holds, then what was found, what was wanted, and the caller's own message.
---@alias Check fun(...): boolean, string, string, string?

---@type table<string, Check>
local checks = {}

function checks.equal(expected, actual, note)
  return expected == actual, show(actual), "equal " .. show(expected), note
end

function checks.same(expected, actual, note)
  return same(expected, actual, {}), show(actual), "be the same as " .. show(expected), note
end

function checks.near(expected, actual, tolerance, note)
  if not (tonumber(expected) and tonumber(actual) and tonumber(tolerance)) then
    error(("near takes three numbers, not %s, %s and %s"):format(show(expected), show(actual), show(tolerance)), 3)
  end
  local wanted = ("be within %s of %s"):format(tolerance, expected)
  return math.abs(expected - actual) <= tonumber(tolerance), show(actual), wanted, note
end

function checks.matches(pattern, actual, start, is_plain, note)
  if type(start) == "string" then
    start, note = nil, start
  end
  local is_text = type(actual) == "string" or type(actual) == "number"
  local is_found = is_text and string.find(actual, pattern, start, is_plain) ~= nil
  return is_found, show(actual), "match " .. show(pattern), note
end

function checks.error(action, expected, note)
  if type(action) ~= "function" then
    error("has_error takes a function, not " .. show(action), 3)
  end
  local has_returned, raised = pcall(action)
  local is_text = type(raised) == "string" and type(expected) == "string"
  local fits = expected == nil or same(expected, raised, {}) or (is_text and raised:find(expected, 1, true) ~= nil)
  local found = has_returned and "a call that returned" or "a call that raised " .. show(raised)
  return not has_returned and fits, found, "raise " .. (expected and show(expected) or "an error"), note
end

for name, wanted in pairs({ ["true"] = true, ["false"] = false }) do
  checks[name] = function(actual, note)
    return actual == wanted, show(actual), "be " .. name, note
  end
end

for name, wanted in pairs({ truthy = true, falsy = false }) do
  checks[name] = function(actual, note)
    return (not actual) ~= wanted, show(actual), "be " .. name, note
  end
end

for _, kind in ipairs({ "nil", "boolean", "number", "string", "table", "function" }) do
  checks[kind] = function(actual, note)
    return type(actual) == kind, show(actual), kind == "nil" and "be nil" or "be a " .. kind, note
  end
end

checks.equals, checks.match, checks.errors = checks.equal, checks.matches, checks.error

---Text that differs only in its encoding looks like a fault of the script's.
---@param text string
---@return string
local function encoding_hint(text)
  local rest, utf8_count = text:gsub("[\194-\244][\128-\191]+", "")
  local is_mixed = utf8_count > 0 and rest:find("[\128-\255]")
  return is_mixed and ' (one is UTF-8, and the server speaks Windows-1252: write an e-acute as "\\233")' or ""
end

local FILLERS = { is = true, are = true, has = true, does = true, was = true }
local NEGATIONS = { ["not"] = true, no = true }

---A chain of words so far, which is extended by indexing and ended by calling.
---@param check? Check
---@param is_negated boolean
---@return table
local function chain(check, is_negated)
  local behaviour = {}

  function behaviour.__index(_, key)
    local next_check, negates = check, is_negated
    for word in key:lower():gmatch("[^_]+") do
      if NEGATIONS[word] then
        negates = not negates
      elseif checks[word] and not next_check then
        next_check = checks[word]
      elseif not FILLERS[word] then
        error(("there is no assertion '%s'"):format(key), 2)
      end
    end
    return chain(next_check, negates)
  end

  function behaviour.__call(_, ...)
    if not check then
      local value, note = ...
      if (not value) ~= is_negated then
        error(note or "assertion failed!", 2)
      end
      return ...
    end
    local holds, found, wanted, note = check(...)
    if holds == is_negated then
      local text = ("expected %s %s %s"):format(found, is_negated and "not to" or "to", wanted)
      error((note and tostring(note) .. ": " or "") .. text .. encoding_hint(text), 2)
    end
    return true
  end

  return setmetatable({}, behaviour)
end

assert = chain(nil, false)
