-- What each of `assert`'s words checks. A failure is put into words only when there is one.
local native, part = ...

---Takes "to" or "not to". Gives the message, and any lines that follow it.
---@alias Description fun(to: string): string, string?

---Gives whether it holds, its description, the caller's own message, and what the assertion returns.
---@alias Check fun(...): boolean, Description, any?, any?

---@type table<string, Check>
local checks = {}

local MAX_SHOWN = 200

---@param value any
---@return string
local function show(value)
  local text = part("show")(value)
  return #text > MAX_SHOWN and text:sub(1, MAX_SHOWN) .. " ..." or text
end

---@param actual any
---@param verb string
---@param ... any The value that follows the verb, if there is one.
---@return Description
local function expected_to(actual, verb, ...)
  local has_object, object = select("#", ...) > 0, ...
  return function(to)
    return ("expected %s %s %s%s"):format(show(actual), to, verb, has_object and " " .. show(object) or "")
  end
end

---@param expected any
---@param actual any
---@param verb string
---@return Description
local function with_difference(expected, actual, verb)
  return function(to)
    return expected_to(actual, verb, expected)(to), part("difference").explain(expected, actual)
  end
end

function checks.equal(expected, actual, note)
  return expected == actual, with_difference(expected, actual, "equal"), note
end

function checks.same(expected, actual, note)
  local holds = expected == actual or part("difference").is_same(expected, actual)
  return holds, with_difference(expected, actual, "be the same as"), note
end

function checks.near(expected, actual, tolerance, note)
  if not (tonumber(expected) and tonumber(actual) and tonumber(tolerance)) then
    error(("near takes three numbers, not %s, %s and %s"):format(show(expected), show(actual), show(tolerance)), 3)
  end
  local holds = math.abs(expected - actual) <= tonumber(tolerance)
  return holds, expected_to(actual, ("be within %s of %s"):format(tolerance, expected)), note
end

function checks.matches(pattern, actual, start, is_plain, note)
  if type(start) == "string" then
    start, note = nil, start
  end
  local is_text = type(actual) == "string" or type(actual) == "number"
  local is_found = is_text and string.find(actual, pattern, start, is_plain) ~= nil
  return is_found, expected_to(actual, "match", pattern), note
end

function checks.unique(list, is_deep, note)
  if type(list) ~= "table" then
    error("unique takes a table, not " .. show(list), 3)
  elseif type(is_deep) == "string" then
    is_deep, note = false, is_deep
  end
  local seen, holds = {}, true
  for _, value in pairs(list) do
    for _, other in ipairs(seen) do
      holds = holds and not (value == other or (is_deep and part("difference").is_same(value, other)))
    end
    seen[#seen + 1] = value
  end
  return holds, expected_to(list, "hold each value once"), note
end

---@param action function
---@param wanted string
---@return boolean has_raised, any raised, Description
local function try(action, wanted)
  if type(action) ~= "function" then
    error("has_error and error_matches take a function, not " .. show(action), 4)
  end
  local was_expecting = native.expect_failure(true)
  local has_returned, raised = pcall(action)
  native.expect_failure(was_expecting)
  return not has_returned, raised, function(to)
    local found = has_returned and "a call that returned" or "a call that raised " .. part("show")(raised)
    return ("expected %s %s raise %s"):format(found, to, wanted)
  end
end

function checks.error(action, expected, note)
  local has_raised, raised, describe = try(action, expected and show(expected) or "an error")
  local is_found = type(raised) == "string" and type(expected) == "string" and raised:find(expected, 1, true) ~= nil
  local fits = expected == nil or is_found or part("difference").is_same(expected, raised)
  return has_raised and fits, describe, note, has_raised and raised
end

function checks.error_matches(action, pattern, start, is_plain, note)
  if type(start) == "string" then
    start, note = nil, start
  end
  local has_raised, raised, describe = try(action, "an error that matches " .. show(pattern))
  local text = tostring(raised):gsub("^.-:%d+: ", "", 1)
  return has_raised and text:find(pattern or "", start, is_plain) ~= nil, describe, note
end

for name, wanted in pairs({ ["true"] = true, ["false"] = false }) do
  checks[name] = function(actual, note)
    return actual == wanted, expected_to(actual, "be " .. name), note
  end
end

for name, wanted in pairs({ truthy = true, falsy = false }) do
  checks[name] = function(actual, note)
    return (not actual) ~= wanted, expected_to(actual, "be " .. name), note
  end
end

for kind in ("nil boolean number string table function userdata thread"):gmatch("%S+") do
  checks[kind] = function(actual, note)
    return type(actual) == kind, expected_to(actual, kind == "nil" and "be nil" or "be a " .. kind), note
  end
end

checks.equals, checks.match, checks.errors = checks.equal, checks.matches, checks.error
checks.error_match, checks.matches_error = checks.error_matches, checks.error_matches
checks.match_error = checks.error_matches

return checks
