-- The rest of what makes this state look like SAPP's, and the same in every process.
local native = ...
local select, concat, globals, own_tostring = select, table.concat, _G, tostring

-- For `raw/stable_address.c`.
debug.getregistry().stable_addresses = setmetatable({}, { __mode = "k" })

---@param ... any
function print(...)
  local texts, tostring = {}, globals.tostring or own_tostring
  for position = 1, select("#", ...) do
    texts[position] = tostring((select(position, ...)))
  end
  native.write_console(concat(texts, "\t") .. "\n")
end

local gsub, traceback, type = string.gsub, debug.traceback, type

---SAPP calls scripts from C, so its tracebacks do not end in our `xpcall`.
---@param ... any
---@return any
function debug.traceback(...)
  local first, level = ...
  local text
  if type(first) == "thread" then
    text = traceback(...)
  elseif select("#", ...) == 0 then
    text = gsub(traceback("", 2), "^\n", "")
  else
    text = traceback(first, (level or 1) + 1)
  end
  if type(text) ~= "string" then
    return text
  end
  text = gsub(text, "\n\t%[builtin#21%]: at 0x%x+", "")
  -- A real address would differ from run to run.
  return (gsub(text, "(\n\t%[[^%]\n]*%]: at )0x%x+", "%10x10001000"))
end

---It would wait for the host's keyboard.
function debug.debug() end

jit.version, jit.version_num, jit.os, jit.arch = "LuaJIT 2.1.0-beta3", 20100, "Windows", "x86"
jit.prngstate, jit.security = nil, nil
math.randomseed(native.seed)
