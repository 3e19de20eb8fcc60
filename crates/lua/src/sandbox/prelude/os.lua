-- The os library: a clock that follows the ticks, in UTC, and no way to the host.
local native = ...
local error, tonumber, type = error, tonumber, type
local floor, format, gsub, upper = math.floor, string.format, string.gsub, string.upper
local os, host_date, check_string = os, os.date, native.check_string

-- The last second of the year 3000, past which Windows has no dates.
local LAST_TIME = 32535215999

local ENVIRONMENT = {
  PATH = [[C:\Windows\system32;C:\Windows]],
  PROCESSOR_ARCHITECTURE = "x86",
  SYSTEMROOT = [[C:\Windows]],
  WINDIR = [[C:\Windows]],
  OS = "Windows_NT",
  COMPUTERNAME = "SAPPSIM",
  USERNAME = "halo",
  USERPROFILE = native.root,
  APPDATA = native.root,
  TEMP = native.temporary,
  TMP = native.temporary,
}

---@return integer
local function now()
  return native.epoch + floor(native.seconds())
end

---@param date table
---@param key string
---@param default? integer
---@return integer
local function field(date, key, default)
  return floor(tonumber(date[key]) or default or error(format("field '%s' missing in date table", key), 3))
end

---Days since 1970. The year starts in March here, which puts the leap day last.
---@param year integer
---@param month integer
---@param day integer
---@return integer
local function day_number(year, month, day)
  year, month = year + floor((month - 3) / 12), (month - 3) % 12
  local leap_days = floor(year / 4) - floor(year / 100) + floor(year / 400)
  return year * 365 + leap_days + floor((153 * month + 2) / 5) + day - 719469
end

---@return number
function os.clock()
  return floor(native.seconds() * 1000 + 1e-6) / 1000
end

---@param date? table
---@return integer?
function os.time(date)
  if date == nil then
    return now()
  elseif type(date) ~= "table" then
    error(format("bad argument #1 to 'time' (table expected, got %s)", type(date)), 2)
  end
  local day, month, year = field(date, "day"), field(date, "month"), field(date, "year")
  local time = day_number(year, month, day) * 86400
    + field(date, "hour", 12) * 3600
    + field(date, "min", 0) * 60
    + field(date, "sec", 0)
  return time >= 0 and time <= LAST_TIME and time or nil
end

---@param pattern? string
---@param time? integer
---@return string|table|nil
function os.date(pattern, time)
  if time ~= nil and not tonumber(time) then
    error(format("bad argument #2 to 'date' (number expected, got %s)", type(time)), 2)
  end
  pattern = gsub(check_string(pattern or "%c", 1, "date"), "^!", "")
  time = tonumber(time) or now()
  local is_in_range = time >= 0 and time <= LAST_TIME
  if not is_in_range then
    return nil
  end
  return pattern == "*t" and host_date("!*t", time) or native.format_date(pattern, time)
end

---@param command? string
---@return integer
function os.execute(command)
  if command == nil then
    return 1
  end
  command = check_string(command, 1, "execute")
  local _, code = native.run_shell(command)
  if code then
    return code
  end
  local what = format("os.execute(%q)", command)
  native.unsupported("shell", what .. " was not run: sappsim does not emulate that command")
  return native.meet_gap("shell", what) and 1 or 0
end

os.exit = native.exit

---@param name string
---@return string?
function os.getenv(name)
  return ENVIRONMENT[upper(check_string(name, 1, "getenv"))]
end

---@param path string
---@param is_done boolean?
---@param message string?
---@param code integer?
---@return boolean?, string?, integer?
local function file_result(path, is_done, message, code)
  if is_done then
    return true
  end
  return nil, path .. ": " .. message, code
end

---@param path string
---@return boolean?, string?, integer?
function os.remove(path)
  path = check_string(path, 1, "remove")
  native.close_forgotten(path)
  return file_result(path, native.remove(path))
end

---@param from string
---@param to string
---@return boolean?, string?, integer?
function os.rename(from, to)
  from, to = check_string(from, 1, "rename"), check_string(to, 2, "rename")
  native.close_forgotten(from)
  return file_result(from, native.rename(from, to))
end

---@param locale? string
---@return string?
function os.setlocale(locale)
  return (locale == nil or locale == "" or locale == "C") and "C" or nil
end

local temporary_count = 0

---@return string
function os.tmpname()
  temporary_count = temporary_count + 1
  return format("%s\\lua%d.tmp", native.temporary, temporary_count)
end
