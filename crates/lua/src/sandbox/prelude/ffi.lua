-- The ffi library on a machine that loads no native code: a declared function only returns a blank.
local native = ...
local ipairs, pcall, rawequal, select, setmetatable, tonumber, tostring, type =
  ipairs, pcall, rawequal, select, setmetatable, tonumber, tostring, type
local find, format, gsub, match = string.find, string.format, string.gsub, string.match
local check_string, give_up = native.check_string, native.give_up

-- The library is changed in place, because the compiler can bring it in without `require`.
local ffi = package.loaded.ffi
local cast, cdef, new, typeof = ffi.cast, ffi.cdef, ffi.new, ffi.typeof
_G.ffi, debug.getregistry().host_cast = nil, cast
ffi.os, ffi.arch = "Windows", "x86"

local ABI = { ["32bit"] = true, fpu = true, hardfp = true, le = true, win = true }

---@param feature string
---@return boolean
function ffi.abi(feature)
  return ABI[check_string(feature, 1, "abi")] or false
end

-- What a pointer leads to when a native call is answered the other way.
local BUFFER_SIZE = 4096
local NOT_OF_THE_TYPE = { "extern", "static", "__cdecl", "__stdcall", "__fastcall", "WINAPI" }

---@type string[]
local declarations = {}
---What functions that return a pointer give. Using it as one would fault in our own process.
---@type ffi.cdata*?
local null
---@type ffi.cdata*?
local buffer

---@param text string
---@param ... any
function ffi.cdef(text, ...)
  declarations[#declarations + 1] = tostring(text)
  return cdef(text, ...)
end

---@param symbol string
---@return string? ctype As LuaJIT prints it; nothing if the function is not declared.
local function result_type(symbol)
  for _, text in ipairs(declarations) do
    text = gsub(gsub(gsub(text, "/%*.-%*/", " "), "//[^\n]*", " "), "__declspec%s*%b()", " ")
    local written = match(";" .. text, "[;}]([%w_%s%*]+)%f[%w_]" .. gsub(symbol, "%W", "%%%0") .. "%s*%(")
    if written then
      for _, word in ipairs(NOT_OF_THE_TYPE) do
        written = gsub(written, "%f[%w_]" .. word .. "%f[^%w_]", "")
      end
      local is_type, ctype = pcall(typeof, written)
      return is_type and tostring(ctype) or written
    end
  end
end

---@param ctype string
---@param is_other_way boolean
---@return any
local function blank(ctype, is_other_way)
  if find(ctype, "*", 1, true) then
    null, buffer = null or cast("void *", 0), buffer or new("char[?]", BUFFER_SIZE)
    return is_other_way and cast("char *", buffer) or null
  elseif find(ctype, "bool", 1, true) then
    return is_other_way
  end
  return is_other_way and 1 or 0
end

---@param ... any
---@return boolean
local function has_cdata(...)
  for position = 1, select("#", ...) do
    if type((select(position, ...))) == "cdata" then
      return true
    end
  end
  return false
end

---A library whose declared functions do nothing. One that is not declared ends the call.
---@param describe fun(symbol: string): string
---@return table
local function absent_library(describe)
  return setmetatable({}, {
    __index = function(library, symbol)
      local what, ctype = describe(tostring(symbol)), result_type(tostring(symbol))
      local is_void = ctype == "ctype<void>"
      library[symbol] = function(...)
        native.unsupported("library", what .. " was not called: sappsim runs no native code")
        if not ctype then
          give_up(what)
        elseif has_cdata(...) then
          -- It may have been meant to fill that in.
          native.meet_gap("effect", what)
        end
        if not is_void then
          return blank(ctype, native.meet_gap("native", "the result of " .. what))
        end
      end
      return library[symbol]
    end,
  })
end

---@param name string
---@return table
function ffi.load(name)
  name = check_string(name, 1, "load")
  local fake = native.strict_fake_library(name)
  if fake then
    return fake
  end
  native.note_library(name)
  return absent_library(function(symbol)
    return format("%s from the library '%s'", symbol, name)
  end)
end

ffi.C = absent_library(function(symbol)
  return "ffi.C." .. symbol
end)

---@param value any
local function refuse_null(value)
  if null and rawequal(value, null) then
    give_up("what a native function's result points to")
  end
end

for _, name in ipairs({ "string", "copy", "fill" }) do
  local original = ffi[name]
  ffi[name] = function(...)
    local first, second = ...
    refuse_null(first)
    refuse_null(second)
    return original(...)
  end
end

---@param ctype any
---@param value any
---@return ffi.cdata*
function ffi.cast(ctype, value)
  local is_pointer = match(tostring(typeof(ctype)), "%*")
  local address = type(value) ~= "string" and tonumber(value)
  if is_pointer then
    refuse_null(value)
  end
  if address and is_pointer and native.note_pointer(address) then
    local what = format("a pointer to the game's memory at 0x%X", address)
    native.unsupported("memory", "ffi.cast makes " .. what .. ": here only the read_ and write_ functions reach it")
    give_up(what)
  end
  return cast(ctype, value)
end
