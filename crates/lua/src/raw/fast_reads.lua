-- The API's fast paths. Each is a function of its own, so that each gets its own trace.
local shared, pages_address, value_address, read_variable, GAME_STATE, END, LOW_END, PAGE_BITS = ...
local ffi, jit, select, type = package.loaded.ffi, jit, select, type
local getinfo = debug.getinfo
local band, lshift, rshift, tobit = bit.band, bit.lshift, bit.rshift, bit.tobit

local PAGE_SIZE = lshift(1, PAGE_BITS)
local cast, typeof = debug.getregistry().host_cast, ffi.typeof
debug.getregistry().host_cast = nil
local to_string = ffi.string
local page_table = cast("uint8_t***", pages_address)
local value = cast("char*", value_address)
shared = cast("void*", shared)
read_variable = cast("int (*)(void*, double, const char*, uint32_t)", read_variable)
local INT8, INT16, UINT16 = typeof("int8_t*"), typeof("int16_t*"), typeof("uint16_t*")
local INT32, UINT32, FLOAT = typeof("int32_t*"), typeof("uint32_t*"), typeof("float*")
local FLOAT_EXPONENT = 0x7F800000

---The bytes at an address, unless reading them needs the native function's judgement.
---@param address any
---@param size integer
---@return ffi.cdata*?
local function locate(address, size)
  if type(address) == "number" then
    local pages, whole = page_table[0], tobit(address)
    local is_high = whole >= GAME_STATE and whole < END
    if pages ~= nil and whole == address and (is_high or whole >= 0 and whole < LOW_END) then
      -- Each page has two pointers: to its bytes, and to a bit for each that is modelled.
      local slot = 2 * rshift(is_high and whole - GAME_STATE or whole + END - GAME_STATE, PAGE_BITS)
      local page, offset = pages[slot], band(whole, PAGE_SIZE - 1)
      if page ~= nil and offset <= PAGE_SIZE - size then
        if band(pages[slot + 1][rshift(offset, 3)], lshift(1, band(offset, 7))) ~= 0 then
          return page + offset
        end
      end
    end
  end
end

---LuaJIT keeps its type tags in NaNs, and `ffi` would let a stray one through.
---@param bytes ffi.cdata*
---@param index integer
---@return boolean
local function is_finite(bytes, index)
  return band(cast(INT32, bytes)[index], FLOAT_EXPONENT) ~= FLOAT_EXPONENT
end

-- Interpreted, `ffi` is ten times slower than a native call.
local is_compiled = true
for _, name in ipairs({ "on", "off" }) do
  local switch, status = jit[name], jit.status
  jit[name] = function(...)
    local first = ...
    if first == nil and select("#", ...) < 2 then
      switch()
      is_compiled = status()
    else
      -- Without a function it would act on its caller, which is now this one.
      switch(type(first) == "function" and first or getinfo(2, "f").func, (select(2, ...)))
    end
  end
end

-- The natives are called in tail position, so that they see the script as their caller.
local bit_of, byte_at, char_at, word_at, short_at = read_bit, read_byte, read_char, read_word, read_short
local dword_at, int_at, float_at, vector_at = read_dword, read_int, read_float, read_vector3d
local variable_of, fast = get_var, {}

---@param address integer
---@param bit integer
---@return integer?
function fast.read_bit(address, bit)
  local bytes = is_compiled and type(bit) == "number" and band(bit, 7) == bit and locate(address, 1)
  if bytes then
    return band(rshift(bytes[0], bit), 1)
  end
  return bit_of(address, bit)
end

---@param address integer
---@return integer?
function fast.read_byte(address)
  local bytes = is_compiled and locate(address, 1)
  if bytes then
    return bytes[0]
  end
  return byte_at(address)
end

---@param address integer
---@return integer?
function fast.read_char(address)
  local bytes = is_compiled and locate(address, 1)
  if bytes then
    return cast(INT8, bytes)[0]
  end
  return char_at(address)
end

---@param address integer
---@return integer?
function fast.read_word(address)
  local bytes = is_compiled and locate(address, 2)
  if bytes then
    return cast(UINT16, bytes)[0]
  end
  return word_at(address)
end

---@param address integer
---@return integer?
function fast.read_short(address)
  local bytes = is_compiled and locate(address, 2)
  if bytes then
    return cast(INT16, bytes)[0]
  end
  return short_at(address)
end

---@param address integer
---@return integer?
function fast.read_dword(address)
  local bytes = is_compiled and locate(address, 4)
  if bytes then
    return cast(UINT32, bytes)[0]
  end
  return dword_at(address)
end

---@param address integer
---@return integer?
function fast.read_int(address)
  local bytes = is_compiled and locate(address, 4)
  if bytes then
    return cast(INT32, bytes)[0]
  end
  return int_at(address)
end

---@param address integer
---@return number?
function fast.read_float(address)
  local bytes = is_compiled and locate(address, 4)
  if bytes and is_finite(bytes, 0) then
    return cast(FLOAT, bytes)[0]
  end
  return float_at(address)
end

---@param address integer
---@return number? x, number? y, number? z
function fast.read_vector3d(address)
  local bytes = is_compiled and locate(address, 12)
  if bytes and is_finite(bytes, 0) and is_finite(bytes, 1) and is_finite(bytes, 2) then
    local floats = cast(FLOAT, bytes)
    return floats[0], floats[1], floats[2]
  end
  return vector_at(address)
end

---@param player integer
---@param text string
---@return string
function fast.get_var(player, text)
  if is_compiled and type(player) == "number" and type(text) == "string" then
    local length = read_variable(shared, player, text, #text)
    if length >= 0 then
      return to_string(value, length)
    end
  end
  return variable_of(player, text)
end

-- Only `...` tells nil from nothing, but a function that has it is never compiled by itself.
for name, path in pairs(fast) do
  local native, count = _G[name], getinfo(path, "u").nparams
  _G[name] = function(...)
    if select("#", ...) < count then
      return native(...)
    end
    return path(...)
  end
end
