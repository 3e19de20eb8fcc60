-- Reads and sets a script's globals and top-level locals. It is loaded before the script, which may
-- use any of these names for something else. None of the script's own code is run.
local globals, ipairs, loadstring, next, rawget, rawset = _G, ipairs, loadstring, next, rawget, rawset
local getmetatable = debug.getmetatable
local gethook, getinfo, getlocal, getupvalue = debug.gethook, debug.getinfo, debug.getlocal, debug.getupvalue
local sethook, setlocal, setupvalue = debug.sethook, debug.setlocal, debug.setupvalue
local match, remove, tonumber, type = string.match, table.remove, tonumber, type

local MAX_LOCALS = 200

---@class TopLocal
---@field value any What it held when the top level ended.
---@field owner? function A function that has it as an upvalue, through which it may have changed since.
---@field is_searched? boolean
---@field index? integer Its place among the owner's upvalues.

---@type table<string, TopLocal>
local top_locals = {}
---@type function?
local chunk

---@alias Keys (string|number)[]

---Splits `a.b[1]["c d"]`. A key of digits is a number.
---@param path string
---@return Keys?
local function parse(path)
  local keys, rest = {}, "." .. path
  while rest ~= "" do
    local _, key, after = match(rest, "^%[(['\"])(.-)%1%](.*)")
    if not key then
      key, after = match(rest, "^%.([^.%[]+)(.*)")
      if not key then
        key, after = match(rest, "^%[(%-?%d+)%](.*)")
      end
      key = key and (match(key, "^%-?%d+$") and tonumber(key) or key)
    end
    if not key then
      return nil
    end
    keys[#keys + 1], rest = key, after
  end
  return keys
end

---Finds a function of the script's that shares a top-level local. Those that are nearest to the globals
---come first, since a function that is made later may have a local of its own by that name.
---@param name string
---@param variable TopLocal
local function find_owner(name, variable)
  local source = getinfo(chunk, "S").source
  local queue, seen = { globals }, { [globals] = true }
  local function add(value)
    if (type(value) == "table" or type(value) == "function") and not seen[value] then
      queue[#queue + 1], seen[value] = value, true
    end
  end
  for _, other in next, top_locals do
    add(other.value)
  end
  for _, found in ipairs(queue) do
    if type(found) == "table" then
      add(getmetatable(found))
      for _, value in next, found do
        add(value)
      end
    elseif getinfo(found, "S").source == source then
      for index = 1, getinfo(found, "u").nups do
        local own_name, value = getupvalue(found, index)
        if own_name == name then
          variable.owner, variable.index = found, index
          return
        end
        add(value)
      end
    end
  end
end

---@param name string
---@return TopLocal?
local function find_local(name)
  local variable = top_locals[name]
  if variable and not variable.is_searched then
    variable.is_searched = true
    find_owner(name, variable)
  end
  return variable
end

---@param name string
---@return any
local function read_variable(name)
  local variable = find_local(name)
  if not variable then
    return rawget(globals, name)
  elseif variable.owner then
    local _, value = getupvalue(variable.owner, variable.index)
    return value
  end
  return variable.value
end

---@param name string
---@param value any
local function write_variable(name, value)
  local variable = find_local(name)
  if not variable then
    rawset(globals, name, value)
  elseif variable.owner then
    setupvalue(variable.owner, variable.index, value)
  else
    variable.value = value
  end
end

---Follows the keys after the first as far as there are tables.
---@param root any
---@param keys Keys
---@return any value, integer count, table? holder
local function follow(root, keys)
  local value, count, holder = root, 1, nil
  while count < #keys and type(value) == "table" do
    holder, count = value, count + 1
    value = rawget(holder, keys[count])
  end
  return value, count, holder
end

---@class Gap Where a path has led to nothing.
---@field key string
---@field depth integer
---@field is_last boolean
---@field kind string The type of what is there.
---@field names string[] The names beside it.

---@param path string
---@return boolean is_path, any value, Gap?
local function get(path)
  local keys = parse(path)
  if not keys then
    return false
  end
  local value, count, holder = follow(read_variable(keys[1]), keys)
  if count == #keys and (value ~= nil or type(keys[count]) == "number" or (count == 1 and top_locals[keys[1]])) then
    return true, value
  end
  local names = {}
  for _, candidates in ipairs({ holder or globals, not holder and top_locals or nil }) do
    for name in next, candidates do
      names[#names + 1] = type(name) == "string" and name or nil
    end
  end
  local key = keys[count] .. ""
  return true, nil, { key = key, depth = count, is_last = count == #keys, kind = type(value), names = names }
end

---@param path string One that `get` has taken.
---@param value any
local function set(path, value)
  local keys = parse(path)
  local _, count, holder = follow(read_variable(keys[1]), keys)
  if holder then
    rawset(holder, keys[count], value)
  else
    write_variable(keys[1], value)
  end
end

---@class Waiting An override whose setting has no value yet.
---@field path string
---@field keys Keys
---@field value any
---@field before any What its global held before the script ran, such as the library `debug`.

---@type Waiting[]
local waiting = {}

---@param path string
---@param source string
local function add_override(path, source)
  local keys = parse(path) or { path }
  local value = loadstring("return " .. source)()
  waiting[#waiting + 1] = { path = path, keys = keys, value = value, before = rawget(globals, keys[1]) }
end

---The hook that was there first: the debugger's.
local outer_hook, outer_mask
local is_chunk_running = false

---Runs before each instruction while an override waits, and as each function returns.
---@param event string
---@param line? integer
local function hook(event, line)
  if event == "line" then
    return outer_hook(event, line)
  end
  local is_top_level = getinfo(2, "f").func == chunk
  if not is_top_level and is_chunk_running then
    return
  end
  local slots = {}
  for slot = 1, is_top_level and MAX_LOCALS or 0 do
    local name, value = getlocal(2, slot)
    if not name or name == "(*temporary)" then
      break
    end
    slots[name], top_locals[name] = slot, { value = value }
  end
  for position = #waiting, 1, -1 do
    local override = waiting[position]
    local root = override.keys[1]
    local own = top_locals[root]
    local current
    if slots[root] then
      current = own.value
    else
      current = read_variable(root)
    end
    local found, count, holder = follow(current, override.keys)
    if found ~= nil and count == #override.keys and (own or current ~= override.before) then
      if holder then
        rawset(holder, override.keys[count], override.value)
      elseif slots[root] then
        setlocal(2, slots[root], override.value)
        own.value = override.value
      else
        write_variable(root, override.value)
      end
      remove(waiting, position)
    end
  end
  if #waiting == 0 and event == "count" then
    sethook(hook, outer_mask .. "r")
  end
end

---@param top_level? function The script's chunk, which is about to run. Without it, `OnScriptLoad` is.
local function watch(top_level)
  chunk, is_chunk_running = top_level or chunk, top_level ~= nil
  if top_level or #waiting > 0 then
    outer_hook, outer_mask = gethook()
    sethook(hook, outer_mask .. "r", #waiting > 0 and 1 or 0)
  end
end

local function stop_watching()
  if gethook() == hook then
    sethook(outer_hook, outer_mask)
  end
end

---@return string? path, any value
local function take_waiting()
  local override = remove(waiting)
  return override and override.path, override and override.value
end

-- For the debugger's prompt.
debug.getregistry().top_level = { read = read_variable, write = write_variable }

return {
  get = get,
  set = set,
  add_override = add_override,
  watch = watch,
  stop_watching = stop_watching,
  take_waiting = take_waiting,
}
