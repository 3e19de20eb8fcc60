-- `spy`, `stub` and `mock`, and what `assert.spy` checks.
local _, part = ...

local difference, show = part("difference"), part("show")

local MAX_LISTED_CALLS = 10

---@alias Values { n: integer }

---@class Spy
---@field calls { vals: Values, refs: Values }[] The arguments of each call: as they were then, and themselves.
---@field returnvals { vals: Values, refs: Values }[]
---@field returns fun(...): Spy Of a stub: sets what it gives.
---@field invokes fun(answer: function): Spy Of a stub: sets what it does.
---@field on_call_with fun(...): { returns: function, invokes: function } The same, for some arguments.
---@field private name string
---@field private callback function
---@field private undo? function
local Spy = {}
Spy.__index = Spy

---The table of which each copy was made.
---@type table<table, table>
local originals = setmetatable({}, { __mode = "k" })

---@param ... any
---@return Values
local function pack(...)
  return { n = select("#", ...), ... }
end

---@param value any
---@param copies table<table, table>
---@return any
local function copy(value, copies)
  if type(value) ~= "table" or getmetatable(value) == Spy then
    return value
  elseif not copies[value] then
    copies[value] = {}
    for key, item in next, value do
      copies[value][key] = copy(item, copies)
    end
    originals[copies[value]] = value
    debug.setmetatable(copies[value], debug.getmetatable(value))
  end
  return copies[value]
end

---The caller may change a table after the call, so a copy is kept too.
---@param list table[]
---@param values Values
local function keep(list, values)
  list[#list + 1] = { vals = copy(values, {}), refs = values }
end

---@param expected Values
---@param found Values
---@return boolean
local function fit(expected, found)
  for position = 1, math.max(expected.n, found.n) do
    if not difference.is_same(expected[position], found[position]) then
      return false
    end
  end
  return true
end

---@param ... any
---@return any ...
function Spy:__call(...)
  keep(self.calls, pack(...))
  local results = pack(self.callback(...))
  keep(self.returnvals, results)
  return unpack(results, 1, results.n)
end

---@return string
function Spy:__tostring()
  return self.name
end

---Forgets the calls so far.
---@return Spy
function Spy:clear()
  self.calls, self.returnvals = {}, {}
  return self
end

---Puts back what it has replaced.
---@return function? original
function Spy:revert()
  local undo = self.undo
  self.undo = nil
  return undo and undo() or self.callback
end

local spy = {}

---@param callback? function
---@return Spy
function spy.new(callback)
  callback = callback or function() end
  if type(callback) ~= "function" and not (getmetatable(callback) or {}).__call then
    error("a spy needs a function, not " .. show(callback), 2)
  end
  return setmetatable({ name = "the spy", callback = callback }, Spy):clear()
end

---@param value any
---@return boolean
function spy.is_spy(value)
  return getmetatable(value) == Spy
end

---@param owner table
---@param key any
---@param replacement Spy
---@return Spy
local function replace(owner, key, replacement)
  local original = rawget(owner, key)
  replacement.name = "the spy on " .. tostring(key)
  function replacement.undo()
    owner[key] = original
    return original
  end
  owner[key] = replacement
  return replacement
end

---@param owner table
---@param key any
---@return Spy
function spy.on(owner, key)
  return replace(owner, key, spy.new(owner[key] or error("there is no function " .. show(key) .. " to spy on", 2)))
end

local stub = {}

---@param result Spy What the two setters give back.
---@param set fun(answer: function)
---@return { returns: function, invokes: function }
local function setters(result, set)
  local function invokes(answer)
    set(answer)
    return result
  end
  local function returns(...)
    local values = pack(...)
    return invokes(function()
      return unpack(values, 1, values.n)
    end)
  end
  return { returns = returns, invokes = invokes }
end

---Replaces a function with one that gives `...`, or that calls it if that is one function.
---@param owner? table
---@param key? any
---@param ... any
---@return Spy
function stub.new(owner, key, ...)
  local usual, special = nil, {}
  local made = spy.new(function(...)
    for _, case in ipairs(special) do
      if fit(case.arguments, pack(...)) then
        return case.answer(...)
      end
    end
    return usual(...)
  end)
  made.by_default = setters(made, function(answer)
    usual = answer
  end)
  made.returns, made.invokes = made.by_default.returns, made.by_default.invokes
  function made.on_call_with(...)
    local arguments = pack(...)
    return setters(made, function(answer)
      table.insert(special, { arguments = arguments, answer = answer })
    end)
  end
  if select("#", ...) == 1 and type((...)) == "function" then
    made.invokes(...)
  else
    made.returns(...)
  end
  return owner == nil and made or replace(owner, key, made)
end

local mock = {}

---@param root table
---@param visit fun(owner: table, key: any, value: any) Gets each function and spy, at any depth.
---@param seen? table<table, boolean>
---@return table root
local function each_function(root, visit, seen)
  seen = seen or {}
  seen[root] = true
  for key, value in pairs(root) do
    if type(value) == "function" or spy.is_spy(value) then
      visit(root, key, value)
    elseif type(value) == "table" and not seen[value] then
      each_function(value, visit, seen)
    end
  end
  return root
end

---Spies on every function of a table.
---@param object table|function
---@param uses_stubs? boolean Whether the functions are not to run.
---@return table
function mock.new(object, uses_stubs)
  if type(object) == "function" then
    return uses_stubs and stub.new() or spy.new(object)
  end
  return each_function(object, function(owner, key, value)
    if not spy.is_spy(value) then
      (uses_stubs and stub.new or spy.on)(owner, key)
    end
  end)
end

for _, method in ipairs({ "clear", "revert" }) do
  mock[method] = function(object)
    return each_function(object, function(_, _, value)
      return spy.is_spy(value) and value[method](value)
    end)
  end
end

for _, module in ipairs({ spy, stub, mock }) do
  setmetatable(module, {
    __call = function(_, ...)
      return module.new(...)
    end,
  })
end

---@param values Values
---@return string
local function show_values(values)
  local texts = {}
  for position = 1, values.n do
    texts[position] = show(values[position])
  end
  return "(" .. table.concat(texts, ", ") .. ")"
end

---@param subject Spy
---@param wanted string
---@param list { vals: Values }[]
---@return Description
local function listing(subject, wanted, list)
  return function(to)
    local lines = { ("\nit was called %d time%s"):format(#list, #list == 1 and "" or "s") }
    if #list > MAX_LISTED_CALLS then
      lines[2] = "  ..."
    end
    for position = math.max(#list - MAX_LISTED_CALLS + 1, 1), #list do
      lines[#lines + 1] = "  " .. show_values(list[position].vals)
    end
    return ("expected %s %s have %s"):format(subject.name, to, wanted), table.concat(lines, "\n")
  end
end

---@type table<string, Check>
local checks = {}

---@param words string
---@param compare fun(count: integer, wanted: integer): boolean
---@return Check
local function counting(words, compare)
  return function(subject, count)
    if type(count) ~= "number" then
      error("give a number of calls, not " .. show(count), 3)
    end
    local wanted = ("been called %s%d time%s"):format(words, count, count == 1 and "" or "s")
    return compare(#subject.calls, count), listing(subject, wanted, subject.calls)
  end
end

local called_exactly = counting("", function(count, wanted)
  return count == wanted
end)
checks.called_at_least = counting("at least ", function(count, wanted)
  return count >= wanted
end)
checks.called_at_most = counting("at most ", function(count, wanted)
  return count <= wanted
end)
checks.called_more_than = counting("more than ", function(count, wanted)
  return count > wanted
end)
checks.called_less_than = counting("fewer than ", function(count, wanted)
  return count < wanted
end)

function checks.called(subject, count)
  if count ~= nil then
    return called_exactly(subject, count)
  end
  return #subject.calls > 0, listing(subject, "been called", subject.calls)
end

---@param words string
---@param field "calls"|"returnvals"
---@return Check
local function searching(words, field)
  return function(subject, ...)
    local expected, is_found = pack(...), false
    for _, call in ipairs(subject[field]) do
      is_found = is_found or fit(expected, call.vals)
    end
    return is_found, listing(subject, words .. show_values(expected), subject[field])
  end
end

checks.called_with = searching("been called with ", "calls")
checks.returned_with = searching("returned ", "returnvals")

return { spy = spy, stub = stub, mock = mock, checks = checks, originals = originals, keep = keep }
