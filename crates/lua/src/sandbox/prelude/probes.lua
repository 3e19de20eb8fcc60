-- The tables that the probes in a chunk's bytecode write to, and the recorders that they call.
local native, can_trace, TRACED_NUMBER = ...
local next, rawset, setmetatable, tonumber, type = next, rawset, setmetatable, tonumber, type
local setupvalue, jit_on, jit_off = debug.setupvalue, jit.on, jit.off
local new_table, clear = package.preload["table.new"](), package.preload["table.clear"]()
-- Loading those two has added them to `table`, where SAPP's scripts see them only after `require`.
table.new, table.clear = nil, nil

local EQUAL, KEY, PATTERN = 0, 1, 2
local STRING_AS_NUMBER, HOLES = 0, 1
-- In one trace, each place that compares is watched until it has spent its budget.
local BUDGET, COST_OF_OTHER_TYPES, COST_OF_TABLE = 256, 8, 64
local MAX_KEYS = 300

---What each place has spent: by its entry in a chunk's table, or by the pattern.
---@alias Spending table<integer|string, integer>

---@type fun()[]
local resets = {}

---@param spent Spending
---@param place integer|string
---@param cost integer
---@return boolean is_exhausted
local function spend(spent, place, cost)
  spent[place] = (spent[place] or 0) + cost
  return spent[place] >= BUDGET
end

---@param value any
---@param other any
---@return boolean
local function is_traced(value, other)
  local kind = type(value)
  return kind == type(other)
    and (kind == "string" or kind == "number" and (value == TRACED_NUMBER or other == TRACED_NUMBER))
end

---@param value any
---@param other any
---@return boolean
local function is_numeral_and_number(value, other)
  return type(value) == "string" and type(other) == "number" and tonumber(value) ~= nil
end

---@param value any
---@param other any
---@return integer cost
---@return integer? oddity
local function record_comparison(value, other)
  if is_numeral_and_number(value, other) or is_numeral_and_number(other, value) then
    return COST_OF_OTHER_TYPES, STRING_AS_NUMBER
  elseif not is_traced(value, other) then
    return COST_OF_OTHER_TYPES
  end
  return native.compared(EQUAL, value, other) and 1 or BUDGET
end

---@param key any
---@param entries any
---@return integer cost
local function record_look_up(key, entries)
  if type(entries) ~= "table" or type(key) ~= "string" and key ~= TRACED_NUMBER then
    return COST_OF_OTHER_TYPES
  end
  local count = 0
  for other in next, entries do
    count = count + 1
    if count > MAX_KEYS then
      break
    elseif type(other) == type(key) and not native.compared(KEY, key, other) then
      return BUDGET
    end
  end
  return COST_OF_TABLE
end

---@param entries any
---@return integer cost
---@return integer? oddity
local function record_length(entries)
  if type(entries) ~= "table" or #entries > MAX_KEYS then
    return COST_OF_TABLE
  end
  local count, highest, key_count = 0, 0, 0
  for key in next, entries do
    key_count = key_count + 1
    if key_count > MAX_KEYS then
      return BUDGET
    elseif type(key) == "number" and key >= 1 and key % 1 == 0 then
      count, highest = count + 1, key > highest and key or highest
    end
  end
  return COST_OF_OTHER_TYPES, count < highest and HOLES or nil
end

---Gives the chunk to run in place of `chunk`, which has just been compiled under `name`.
---@param chunk function
---@param name string
---@return function
function native.with_probes(chunk, name)
  local probed, handle, size = native.instrument(chunk, name)
  if not probed then
    return chunk
  end
  local probes, spent = new_table(size, 0), {}

  ---@param record fun(first: any, second: any): integer, integer?
  ---@return fun(entry: integer, first: any, second: any)
  local function recorder(record)
    return function(entry, first, second)
      local cost, oddity = BUDGET, nil
      if can_trace then
        cost, oddity = record(first, second)
      end
      if oddity then
        native.noticed(handle, entry, oddity)
      end
      if spend(spent, entry, cost) then
        rawset(probes, entry, true)
      end
    end
  end
  local compare, look_up, measure = recorder(record_comparison), recorder(record_look_up), recorder(record_length)

  local function reset()
    clear(probes)
    clear(spent)
    rawset(probes, 0, compare)
    rawset(probes, 1, look_up)
    rawset(probes, 2, measure)
  end
  reset()
  resets[#resets + 1] = reset
  -- Only a probe's first write finds its entry empty, so later ones cost next to nothing.
  setmetatable(probes, {
    __newindex = function(_, entry)
      rawset(probes, entry, true)
      native.reached(handle, entry)
    end,
  })
  setupvalue(probed, 1, probes)
  -- The compiler takes all registers below the highest in use to be live, and probes leave gaps.
  jit_off(probed, true)
  return probed
end

---A script may still start the compiler, but not for a function that has probes.
---@param target? function|boolean
function jit.on(target)
  if target == nil then
    jit_on()
  end
end

if can_trace then
  local spent = {}
  resets[1] = function()
    clear(spent)
  end
  for _, name in ipairs({ "find", "match", "gmatch" }) do
    local search = string[name]
    string[name] = function(...)
      local text, pattern = ...
      if type(text) == "string" and type(pattern) == "string" and (spent[pattern] or 0) < BUDGET then
        spend(spent, pattern, native.compared(PATTERN, text, pattern) and COST_OF_OTHER_TYPES or BUDGET)
      end
      -- A tail call, so that its errors name the script's line.
      return search(...)
    end
  end
end

---Has every probe report once more.
return function()
  for position = 1, #resets do
    resets[position]()
  end
end
