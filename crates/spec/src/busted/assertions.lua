-- `assert`, with busted's chains: assert.equal, assert.are.same, assert.is_not.matches and so on.
local native, part = ...

local FILLERS = { is = true, are = true, has = true, does = true, was = true }
local NEGATIONS = { ["not"] = true, no = true }
local MISSING = {
  add_formatter = true,
  array = true,
  format = true,
  get_parameter = true,
  level = true,
  remove_formatter = true,
  returned_arguments = true,
  set_parameter = true,
  snapshot = true,
}

---Text that differs only in its encoding looks like a fault of the script's.
---@param text string
---@return string
local function encoding_hint(text)
  local rest, utf8_count = text:gsub("[\194-\244][\128-\191]+", "")
  local is_mixed = utf8_count > 0 and rest:find("[\128-\255]")
  return is_mixed and ' (one is UTF-8, and the server speaks Windows-1252: write an e-acute as "\\233")' or ""
end

---Reads a key such as `is_not_called_with`.
---@param key string
---@param known table<string, any>
---@return boolean is_readable, boolean negates, string? name
local function read_words(key, known)
  local rest, negates = key:lower(), false
  while not known[rest] do
    local word, after = rest:match("^([^_]*)_?(.*)")
    if not (NEGATIONS[word] or FILLERS[word]) then
      return false, false
    end
    rest, negates = after, negates ~= (NEGATIONS[word] or false)
    if rest == "" then
      return true, negates
    end
  end
  return true, negates, rest
end

---@param what string
---@param key string
---@param known table<string, any>
---@return string
local function refusal(what, key, known)
  if MISSING[key] then
    return ("busted's assert.%s is not in sappsim"):format(key)
  end
  local names = {}
  local start = key:match("^is_not_") or key:match("^is_") or key:match("^has_") or key:match("^was_") or ""
  for name in pairs(known) do
    names[#names + 1] = start .. name
  end
  return ("there is no %s '%s'%s"):format(what, key, native.did_you_mean(key, names))
end

---A chain of words so far.
---@class Chain
---@field check? string A key of `checks`.
---@field checks? table<string, Check>
---@field is_negated boolean
---@field spy? table What `assert.spy` has been given.
---@field message? string What `assert.message` has been given.

---@param chain Chain
---@param changes table
---@return Chain
local function changed(chain, changes)
  return setmetatable(changes, { __index = chain })
end

---@param chain Chain
---@param holds boolean
---@param describe Description
---@param note? any
---@param result? any
---@return any
local function conclude(chain, holds, describe, note, result)
  if holds ~= chain.is_negated then
    return result or true
  end
  local text, details = describe(chain.is_negated and "not to" or "to")
  note = note or chain.message
  error((note and tostring(note) .. ": " or "") .. text .. encoding_hint(text) .. (details or ""), 2)
end

local link

---@param chain Chain
---@param key string
---@return any
local function extend(chain, key)
  if key == "spy" or key == "stub" then
    return function(subject)
      if not part("spies").spy.is_spy(subject) then
        error(("assert.%s takes a spy or a stub, not %s"):format(key, part("show")(subject)), 2)
      end
      return link(changed(chain, { spy = subject }))
    end
  elseif key == "message" then
    return function(message)
      return link(changed(chain, { message = message }))
    end
  elseif key == "register" or key == "unregister" then
    return part("custom")[key]
  end
  local checks = chain.spy and part("spies").checks or part("checks")
  local is_readable, negates, check = read_words(key, chain.check and {} or checks)
  if not is_readable then
    error(refusal("assertion", key, checks), 3)
  end
  return link(changed(chain, { check = check, checks = checks, is_negated = chain.is_negated ~= negates }))
end

---Gives the table that extends the chain when it is indexed, and ends it when it is called.
---@param chain Chain
---@return table
function link(chain)
  local behaviour = {}

  function behaviour.__index(own, key)
    rawset(own, key, extend(chain, tostring(key)))
    return own[key]
  end

  function behaviour.__call(_, ...)
    local check = chain.check and (chain.checks[chain.check] or error(refusal("assertion", chain.check, {}), 2))
    if check and chain.spy then
      return conclude(chain, check(chain.spy, ...))
    elseif check then
      return conclude(chain, check(...))
    elseif chain.spy then
      error("say what the spy is to have done, as in assert.spy(it).was.called()", 2)
    end
    local value, note = ...
    if (not value) ~= chain.is_negated then
      error(note or chain.message or "assertion failed!", 2)
    end
    return ...
  end

  return setmetatable({}, behaviour)
end

return { root = link({ is_negated = false }), read_words = read_words, refusal = refusal }
