-- The author's own assertions and matchers, and `say`, which holds their messages.
local _, part = ...

---@type table<string, string>
local messages = {}

local say = setmetatable({}, {
  __call = function(_, key, values)
    return messages[key] and messages[key]:format(unpack(values or {}))
  end,
})

---@param key string
---@param message string
function say.set(_, key, message)
  messages[key] = message
end

---There is only one language.
function say.set_namespace() end

---@param name string
---@param callback fun(state: table, arguments: table): boolean
---@param keys table<string, string?> Those of `say`, by "to" and "not to".
---@return Check
local function as_check(name, callback, keys)
  return function(...)
    local state, arguments = {}, { n = select("#", ...), ... }
    local holds = callback(state, arguments)
    local function describe(to)
      local texts = {}
      for position = 1, math.max(arguments.n, #arguments) do
        texts[position] = part("show")(arguments[position])
      end
      return say(keys[to], texts) or ("expected %s(%s) %s hold"):format(name, table.concat(texts, ", "), to)
    end
    return not not holds, describe, state.failure_message
  end
end

---@param kind string
---@return table<string, function>
local function table_of(kind)
  if kind ~= "assertion" and kind ~= "matcher" then
    error(("sappsim registers an 'assertion' or a 'matcher'; busted's '%s' is not in it"):format(tostring(kind)), 3)
  end
  return kind == "assertion" and part("checks") or part("matchers").makers
end

---@param kind "assertion"|"matcher"
---@param name string
---@param callback function
---@param positive? string The key of the message for a failure.
---@param negative? string The same for a failure after `not`.
local function register(_, kind, name, callback, positive, negative)
  local function make_matcher(...)
    return callback({}, { n = select("#", ...), ... })
  end
  local keys = { to = positive, ["not to"] = negative }
  table_of(kind)[name:lower()] = kind == "matcher" and make_matcher or as_check(name, callback, keys)
end

---@param kind "assertion"|"matcher"
---@param name string
local function unregister(_, kind, name)
  table_of(kind)[name:lower()] = nil
end

return { say = say, register = register, unregister = unregister }
