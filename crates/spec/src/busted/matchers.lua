-- `match`: stand-ins for the arguments of `called_with`.
local _, part = ...

local checks, matchers, show = part("checks"), part("difference").matchers, part("show")

---Each takes a matcher's arguments, and gives its test.
---@type table<string, fun(...): fun(value: any): boolean>
local makers = {}

for name in ("true false truthy falsy nil boolean number string table function userdata thread unique"):gmatch("%S+") do
  makers[name] = function(option)
    return function(value)
      return (name ~= "unique" or type(value) == "table") and (checks[name](value, option))
    end
  end
end

for name in ("same equal equals match matches near"):gmatch("%S+") do
  makers[name] = function(expected, first_option, second_option)
    return function(value)
      return (name ~= "near" or tonumber(value) ~= nil) and (checks[name](expected, value, first_option, second_option))
    end
  end
end

function makers.ref(expected)
  return function(value)
    return rawequal(expected, part("spies").originals[value] or value)
  end
end

---@param is_enough fun(fitting: integer, all: integer): boolean
---@return fun(...): fun(value: any): boolean
local function counting(is_enough)
  return function(...)
    local parts = { ... }
    for _, matcher in ipairs(parts) do
      if not matchers[matcher] then
        error("all_of, any_of and none_of take matchers, not " .. show(matcher), 3)
      end
    end
    return function(value)
      local fitting = 0
      for _, matcher in ipairs(parts) do
        fitting = fitting + (matchers[matcher](value) and 1 or 0)
      end
      return is_enough(fitting, #parts)
    end
  end
end

makers.all_of = counting(function(fitting, all)
  return fitting == all
end)
makers.any_of = counting(function(fitting)
  return fitting > 0
end)
makers.none_of = counting(function(fitting)
  return fitting == 0
end)

---@param text string How it is shown.
---@param fits fun(value: any): boolean
---@return table
local function new_matcher(text, fits)
  local matcher = setmetatable({}, {
    __call = function(_, value)
      return fits(value)
    end,
    __tostring = function()
      return text
    end,
  })
  matchers[matcher] = fits
  return matcher
end

---@param text string The words so far.
---@param is_negated boolean
---@param name? string
---@return table
local function link(text, is_negated, name)
  local assertions, behaviour = part("assertions"), {}

  function behaviour.__index(_, key)
    local is_readable, negates, next_name = assertions.read_words(tostring(key), name and {} or makers)
    if not is_readable then
      error(assertions.refusal("matcher", tostring(key), makers), 0)
    end
    return link(text .. "." .. key, is_negated ~= negates, next_name or name)
  end

  function behaviour.__call(_, ...)
    local fits = (makers[name] or error(text .. " names no matcher", 2))(...)
    return new_matcher(("%s(%s)"):format(text, show({ ... }):sub(2, -2)), function(value)
      return (not fits(value)) == is_negated
    end)
  end

  return setmetatable({}, behaviour)
end

local root = link("match", false)
root._ = new_matcher("match._", function()
  return true
end)

return { match = root, makers = makers }
