-- The io library, over the simulated drive.
local native = ...
local error, select, setmetatable, tonumber, tostring, type, unpack =
  error, select, setmetatable, tonumber, tostring, type, unpack
local collectgarbage, format, gmatch, match = collectgarbage, string.format, string.gmatch, string.match
local io, newproxy = io, newproxy

local NOT_FOUND, TOO_MANY_FILES = 2, 24
-- The drive knows no such handle, so it refuses to read or seek these.
local CONSOLE, EMPTY = -1, -2
local SEEK_BASES = { set = true, cur = true, ["end"] = true }
local BUFFERINGS = { no = true, line = true, full = true }

---@type table<userdata, integer|false> Each file's handle; false once it is closed.
local handles = setmetatable({}, { __mode = "k" })
local prototype = newproxy(true)
local methods = getmetatable(prototype)
methods.__index = methods

---Checks a library function's string argument, and blames that function's caller.
---@param value any
---@param position integer
---@param name string
---@return string
function native.check_string(value, position, name)
  if type(value) ~= "string" and type(value) ~= "number" then
    error(format("bad argument #%d to '%s' (string expected, got %s)", position, name, type(value)), 3)
  end
  return tostring(value)
end
local check_string = native.check_string

---@param handle integer
---@return userdata
local function new_file(handle)
  local file = newproxy(prototype)
  handles[file] = handle
  return file
end

---@param handle integer
---@return boolean
local function is_standard(handle)
  return handle == CONSOLE or handle == EMPTY
end

---The collector closes a file that a script has forgotten, and when it does so is a matter of chance.
---Here it has always done so by the time that a later call needs the file.
---@param path string
---@param only_to_read boolean?
function native.close_forgotten(path, only_to_read)
  if native.was_left_open(path, only_to_read) then
    collectgarbage()
  end
end

---@param file any
---@param name string
---@return integer
local function handle_of(file, name)
  local handle = handles[file]
  if handle == nil then
    error(format("bad argument #1 to '%s' (FILE* expected, got %s)", name, type(file)), 3)
  end
  return handle or error("attempt to use a closed file", 3)
end

local unfinished_line = ""

---@param text string
function native.write_console(text)
  text = unfinished_line .. text
  for line in gmatch(text, "([^\n]*)\n") do
    native.print(line)
  end
  unfinished_line = match(text, "^.*\n(.*)$") or text
end

---@param handle integer
---@param what string|integer
---@return (string|number)?, string?, integer?
local function read_one(handle, what)
  local letter = type(what) == "string" and match(what, "^%*?(.)")
  if handle == EMPTY then
    return letter == "a" and "" or nil
  elseif type(what) == "number" then
    return native.read(handle, what)
  elseif letter == "n" then
    return tonumber(native.read_numeral(handle) or "")
  elseif letter == "a" then
    local text, message, code = native.read(handle, 2 ^ 31)
    return text or (not message and "") or nil, message, code
  elseif letter == "l" or letter == "L" then
    local line, message, code = native.read_line(handle)
    return line and (letter == "L" and line or match(line, "^[^\n]*")), message, code
  end
  error("bad argument #1 to 'read' (invalid format)", 3)
end

---@param ... string|integer
---@return any ...
function methods:read(...)
  local handle, count, results = handle_of(self, "read"), select("#", ...), {}
  for position = 1, count == 0 and 1 or count do
    local value, message, code = read_one(handle, select(position, ...) or "*l")
    if message then
      return nil, message, code
    end
    results[position] = value
    if value == nil then
      return unpack(results, 1, position)
    end
  end
  return unpack(results)
end

---@param ... string|number
---@return boolean?, string?, integer?
function methods:write(...)
  local handle = handle_of(self, "write")
  for position = 1, select("#", ...) do
    local text = check_string(select(position, ...), position, "write")
    if handle == CONSOLE then
      native.write_console(text)
    elseif handle ~= EMPTY then
      local is_done, message, code = native.write(handle, text)
      if not is_done then
        return nil, message, code
      end
    end
  end
  return true
end

---@param ... string|integer
---@return fun(): any
function methods:lines(...)
  handle_of(self, "lines")
  local formats = { ... }
  return function()
    return methods.read(self, unpack(formats))
  end
end

---@param value any
---@param default string?
---@param choices table<string, boolean>
---@param name string
---@return string
local function check_option(value, default, choices, name)
  if value == nil and default then
    return default
  elseif type(value) ~= "string" and type(value) ~= "number" then
    error(format("bad argument #1 to '%s' (string expected, got %s)", name, type(value)), 3)
  elseif not choices[value] then
    error(format("bad argument #1 to '%s' (invalid option '%s')", name, value), 3)
  end
  return value
end

---@param whence? "set"|"cur"|"end"
---@param offset? integer
---@return integer?, string?, integer?
function methods:seek(whence, offset)
  return native.seek(handle_of(self, "seek"), check_option(whence, "cur", SEEK_BASES, "seek"), offset)
end

---@return boolean?, string?, integer?
function methods:flush()
  local handle = handle_of(self, "flush")
  if is_standard(handle) then
    return true
  end
  return native.flush(handle)
end

---On Windows, buffering by line is full buffering.
---@param mode "no"|"line"|"full"
---@return boolean?, string?, integer?
function methods:setvbuf(mode)
  local handle, is_buffered = handle_of(self, "setvbuf"), check_option(mode, nil, BUFFERINGS, "setvbuf") ~= "no"
  if is_standard(handle) then
    return true
  end
  return native.set_buffered(handle, is_buffered)
end

---@return boolean?, string?, integer?
function methods:close()
  local handle = handle_of(self, "close")
  if is_standard(handle) then
    return nil, "cannot close standard file"
  end
  handles[self] = false
  return native.close(handle)
end

function methods:__gc()
  native.close(handles[self] or EMPTY)
end

---@return string
function methods:__tostring()
  return handles[self] and format("file (0x%08x)", handles[self] % 2 ^ 32) or "file (closed)"
end

---@param path string
---@param mode? string
---@return userdata?, string?, integer?
function io.open(path, mode)
  path = check_string(path, 1, "open")
  native.close_forgotten(path, true)
  if native.is_out_of_handles() then
    -- Files that were never closed may only be waiting for the collector.
    collectgarbage()
    if native.is_out_of_handles() then
      return nil, path .. ": Too many open files", TOO_MANY_FILES
    end
  end
  local handle, message, code = native.open(path, mode or "r")
  if handle then
    return new_file(handle)
  elseif code == NOT_FOUND and native.note_missing(path, path) then
    return new_file(native.open(path, mode or "r") or native.open_pipe(""))
  end
  return nil, path .. ": " .. message, code
end
local open = io.open

io.stdin, io.stdout, io.stderr = new_file(EMPTY), new_file(CONSOLE), new_file(CONSOLE)
local defaults = { r = io.stdin, w = io.stdout }

---@param path string
---@param mode string
---@param name string
---@return userdata
local function open_or_fail(path, mode, name)
  local file, message = open(path, mode)
  return file or error(format("bad argument #1 to '%s' (%s)", name, message), 3)
end

---@param mode "r"|"w"
---@param name string
---@return fun(file?: string|userdata): userdata
local function default_setter(mode, name)
  return function(file)
    defaults[mode] = type(file) == "string" and open_or_fail(file, mode, name) or file or defaults[mode]
    return defaults[mode]
  end
end
io.input, io.output = default_setter("r", "input"), default_setter("w", "output")

---@param method string
---@param mode "r"|"w"
---@return function
local function on_default(method, mode)
  return function(...)
    return methods[method](defaults[mode], ...)
  end
end
io.read, io.write, io.flush = on_default("read", "r"), on_default("write", "w"), on_default("flush", "w")

---@param file? userdata
---@return boolean?, string?, integer?
function io.close(file)
  return methods.close(file or defaults.w)
end

---@param path? string
---@param ... string|integer
---@return fun(): any
function io.lines(path, ...)
  local file = path and open_or_fail(path, "r", "lines")
  local next_line = methods.lines(file or defaults.r, ...)
  return function()
    local values = { next_line() }
    if values[1] == nil and file then
      methods.close(file)
    end
    return unpack(values)
  end
end

---@param file any
---@return string?
function io.type(file)
  if file ~= nil and handles[file] ~= nil then
    return handles[file] and "file" or "closed file"
  end
  return nil
end

---@return userdata?, string?, integer?
function io.tmpfile()
  return open(os.tmpname(), "w+b")
end

---@param command string
---@return userdata
function io.popen(command)
  command = check_string(command, 1, "popen")
  local output = native.run_shell(command)
  if not output then
    local what = format("io.popen(%q)", command)
    native.unsupported("shell", what .. " was not run: sappsim does not emulate that command")
    output = native.meet_gap("shell", "the output of " .. what) and ("1\n"):rep(20) or ""
  end
  return new_file(native.open_pipe(output))
end
