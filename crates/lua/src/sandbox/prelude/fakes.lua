-- Stand-ins for native libraries and the shell: a spec's own, and one for lua_http_client.
local native = ...
local error, select, setmetatable, tostring, type, unpack = error, select, setmetatable, tostring, type, unpack
local gsub, lower, match = string.gsub, string.lower, string.match
local ffi = package.loaded.ffi
local cast, istype, read_string = ffi.cast, ffi.istype, ffi.string

-- How long a request takes, if the script does not wait for it.
local HTTP_SECONDS = 0.1

---@param has_worked boolean
---@param ... any
---@return any ...
local function results(has_worked, ...)
  if not has_worked then
    error((...), 0)
  end
  return ...
end

---@param command string
---@return string? output, integer? code Nothing if the command is neither faked nor emulated.
function native.run_shell(command)
  return results(native.shell(command))
end

---@class HttpResponse
---@field body string? There is none if the request has failed.
---@field ready_at number

local http = {}

---@param url string
---@param is_async boolean
---@return HttpResponse
function http.http_get(url, is_async)
  local body = results(native.http(native.check_string(url, 1, "http_get")))
  return { body = body, ready_at = native.seconds() + (is_async and HTTP_SECONDS or 0) }
end

---@param response HttpResponse
function http.http_wait_async(response)
  response.ready_at = 0
end

---@param response HttpResponse
---@return boolean
function http.http_response_received(response)
  return native.seconds() >= response.ready_at
end

---@param response HttpResponse
---@return boolean
function http.http_response_is_null(response)
  return response.body == nil
end

---@param response HttpResponse
---@return ffi.cdata*
function http.http_read_response(response)
  if not response.body then
    native.meet_gap("effect", "what lua_http_client gives for reading a failed request")
  end
  return cast("const char *", response.body or "")
end

---@param response HttpResponse
---@return integer
function http.http_response_length(response)
  return #(response.body or "")
end

function http.http_destroy_response() end

---C strings become Lua strings, which can cross to the spec's state.
---@param ... any
---@return any ...
local function plain(...)
  local values, count = { ... }, select("#", ...)
  for position = 1, count do
    local value = values[position]
    if type(value) == "cdata" and (istype("const char *", value) or istype("char *", value)) then
      values[position] = read_string(value)
    end
  end
  return unpack(values, 1, count)
end

---The stand-in for a library or C module. A function that it lacks is passed to `on_missing`.
---@param path string
---@param on_missing fun(symbol: string)
---@return table?
function native.fake_library(path, on_missing)
  local name = gsub(match(path, "[^\\/]*$"), "%.[dD][lL][lL]$", "")
  local is_own = native.has_library(name)
  if not is_own and lower(name) ~= "lua_http_client" then
    return nil
  end
  return setmetatable({}, {
    __index = function(_, symbol)
      symbol = tostring(symbol)
      return not is_own and http[symbol] or function(...)
        if not native.has_library(name, symbol) then
          on_missing(symbol)
        end
        return results(native.call_library(name, symbol, plain(...)))
      end
    end,
  })
end
