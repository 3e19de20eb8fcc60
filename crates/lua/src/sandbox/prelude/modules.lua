-- Loading code: Lua files come from the simulated drive, and native code from nowhere.
local native = ...
local error, ipairs, pairs, setfenv, tostring, unpack = error, ipairs, pairs, setfenv, tostring, unpack
local concat, format, gmatch, gsub, match =
  table.concat, string.format, string.gmatch, string.gsub, string.match
local loadstring, package, check_string = loadstring, package, native.check_string

-- Well-known C modules. One of these that is absent is our gap, and not a missing file.
local C_MODULES = { "cjson", "cURL", "lanes", "lcurl", "lfs", "lpeg", "lsqlite3", "luasql", "luv", "socket", "ssl" }
-- What LuaJIT 2.1.0-beta3 has built in. Our build has more.
local BUILT_IN = { ["jit.util"] = true, ["jit.profile"] = true, ["table.new"] = true, ["table.clear"] = true }

---Ends the running call for want of something that is not emulated.
---@param what string
local function give_up(what)
  native.meet_gap("effect", what)
  error(native.own_error("sappsim does not emulate " .. what), 3)
end
native.give_up = give_up

---What `string.dump` makes here has a flag for 64-bit frames.
---@param source string
---@return boolean
local function is_32_bit_bytecode(source)
  local flags = match(source, "^\27LJ.(.)")
  return flags ~= nil and flags:byte() % 16 < 8
end

---@param path string
---@param mode string?
---@param environment? table
---@return function?, string?
function loadfile(path, mode, environment)
  path = check_string(path, 1, "loadfile")
  native.close_forgotten(path, true)
  local source, reason = native.read_source(path)
  if not source and native.note_missing(path, path) then
    source = ""
  elseif not source then
    return nil, format("cannot open %s: %s", path, reason)
  elseif is_32_bit_bytecode(source) then
    native.unsupported("bytecode", path .. " is bytecode for a 32-bit LuaJIT: give sappsim its source")
    give_up("the bytecode in " .. path)
  end
  local chunk, message = loadstring(source, "@" .. path, mode)
  if not chunk then
    return nil, message
  elseif native.with_probes and not match(source, "^\27") then
    chunk = native.with_probes(chunk, "@" .. path)
  end
  return environment and setfenv(chunk, environment) or chunk
end
local loadfile = loadfile

---@param path string
---@return any ...
function dofile(path)
  local chunk, message = loadfile(check_string(path, 1, "dofile"))
  return (chunk or error(message, 0))()
end

---@param name string
---@param templates string
---@param separator? string What stands between folders in `name`.
---@param replacement? string
---@return string? found, string[] tried
local function search(name, templates, separator, replacement)
  local tried = {}
  separator = separator or "."
  if separator ~= "" then
    name = gsub(name, gsub(separator, "%W", "%%%0"), { [separator] = replacement or "\\" })
  end
  for template in gmatch(templates, "[^;]+") do
    local path = gsub(template, "%?", { ["?"] = name })
    if native.exists(path) then
      return path, tried
    end
    tried[#tried + 1] = path
  end
  return nil, tried
end

---@param tried string[]
---@return string
local function describe_search(tried)
  return #tried > 0 and "\n\tno file '" .. concat(tried, "'\n\tno file '") .. "'" or ""
end

---@param name string
---@param templates string
---@param separator? string
---@param replacement? string
---@return string?, string?
function package.searchpath(name, templates, separator, replacement)
  local path, tried = search(name, templates, separator, replacement)
  return path, not path and describe_search(tried) or nil
end

---@param name string
---@return function|string
local function find_lua_module(name)
  local path, tried = search(name, package.path)
  if not path and tried[1] and native.note_missing(name, unpack(tried)) then
    path = tried[1]
  elseif not path then
    return describe_search(tried)
  end
  local chunk, message = loadfile(path)
  return chunk or error(format("error loading module '%s' from file '%s':\n\t%s", name, path, message), 0)
end

---@param name string
---@return table?
local function fake_library(name)
  return native.fake_library(name, function(symbol)
    native.unsupported("library", format("the fake of the library '%s' has no function %s", name, symbol))
    give_up(format("%s from the library '%s'", symbol, name))
  end)
end
native.strict_fake_library = fake_library

---@param name string
---@return function|string
local function find_c_module(name)
  local fake = native.has_library(name) and fake_library(name)
  if fake then
    return function()
      return fake
    end
  end
  local path, tried = search(name, package.cpath)
  for _, known in ipairs(C_MODULES) do
    path = path or (match(name, "^[^.]*") == known and name)
  end
  if path then
    native.unsupported("library", format("require(%q) needs a native library, which sappsim does not load", name))
    give_up(format("the module '%s'", name))
  end
  return describe_search(tried)
end

---@param path string
function package.loadlib(path)
  native.unsupported("library", format("package.loadlib(%q): sappsim loads no native library", tostring(path)))
  give_up(format("the library '%s'", tostring(path)))
end

package.config = "\\\n;\n?\n!\n-\n"
package.path = gsub([[.\?.lua;!\lua\?.lua;!\lua\?\init.lua;]], "!", native.root)
package.cpath = gsub([[.\?.dll;!\?.dll;!\loadall.dll]], "!", native.root)
package.loaders[2], package.loaders[3], package.loaders[4] = find_lua_module, find_c_module, nil
for name in pairs(package.preload) do
  package.preload[name] = BUILT_IN[name] and package.preload[name] or nil
end
