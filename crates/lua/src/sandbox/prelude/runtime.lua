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

---It would wait for the host's keyboard.
function debug.debug() end

jit.version, jit.version_num, jit.os, jit.arch = "LuaJIT 2.1.0-beta3", 20100, "Windows", "x86"
jit.prngstate, jit.security = nil, nil
math.randomseed(native.seed)
