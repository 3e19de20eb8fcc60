-- The rest of what makes this state look like SAPP's, and the same in every process.
local native = ...
local error, host_tostring, rawget, select, type = error, tostring, rawget, select, type
local concat, format, metatable_of = table.concat, string.format, debug.getmetatable

local HAS_ADDRESS = { table = true, ["function"] = true, thread = true, userdata = true }
local addresses, next_address = setmetatable({}, { __mode = "k" }), 0x00A00000

---Real addresses differ from run to run, and scripts print them and seed from them.
---@param ... any
---@return string
function tostring(...)
  local value = ...
  local kind = type(value)
  if not HAS_ADDRESS[kind] then
    return select("#", ...) > 0 and host_tostring(value) or error("bad argument #1 to 'tostring' (value expected)", 2)
  elseif metatable_of(value) and rawget(metatable_of(value), "__tostring") then
    return host_tostring(value)
  elseif not addresses[value] then
    addresses[value], next_address = next_address, next_address + 0x20
  end
  return format("%s: 0x%08x", kind, addresses[value])
end
local tostring = tostring

---@param ... any
function print(...)
  local texts = {}
  for position = 1, select("#", ...) do
    texts[position] = tostring((select(position, ...)))
  end
  native.write_console(concat(texts, "\t") .. "\n")
end

---It would wait for the host's keyboard.
function debug.debug() end

jit.version, jit.version_num, jit.os, jit.arch = "LuaJIT 2.1.0-beta3", 20100, "Windows", "x86"
jit.prngstate, jit.security = nil, nil
math.randomseed(native.seed)
