-- The debugger's prompt. It is loaded before the script, which may use any of these names for something else.
local native, show = ...
local getfenv, ipairs, loadstring, pcall, rawequal = getfenv, ipairs, loadstring, pcall, rawequal
local select, setfenv, setmetatable, tostring = select, setfenv, setmetatable, tostring
local getinfo, getlocal, getupvalue = debug.getinfo, debug.getlocal, debug.getupvalue
local globals, registry, setlocal, setupvalue = _G, debug.getregistry(), debug.setlocal, debug.setupvalue
local concat, format, match, max, sub = table.concat, string.format, string.match, math.max, string.sub

local HELP = [[
Anything that is not a command is run as Lua, in the chosen frame.
  p EXPRESSION      The same, for a variable that has a command's name
  locals            Show the frame's locals and upvalues
  where, up, down   Show the stack, and choose a frame
  list              Show the lines around this one
  console COMMAND   Type at the server's console
  break [FILE:]LINE Stop there too
  step (s)          Go on to the next line that runs
  next (n)          The same, without entering a call
  continue (c)      Go on
  quit (q)          End the run]]
local LISTED_LINES = 4
local MAX_SHOWN = 2000

---@param text string
local function write(text)
  native.act("write", text)
end

---@return integer depth How many frames the caller has, its own included.
local function stack_depth()
  local level = 2
  while getinfo(level + 1, "") do
    level = level + 1
  end
  return level - 1
end

---@class Frame
---@field height integer Its place from the stack's bottom, which no call of ours changes.
---@field info table
---@field file string

---@return Frame[] frames Those that are in files, the innermost first.
local function list_frames()
  local frames, depth = {}, stack_depth()
  for level = 2, depth do
    local info = getinfo(level, "Slnfu")
    local file = info.currentline > 0 and native.place(info.source, info.currentline)
    frames[#frames + 1] = file and { height = depth - level, info = info, file = file } or nil
  end
  return frames
end

---@alias Variable { name: string, value: any, slot: integer?, index: integer? }

---@param frame Frame
---@return Variable[] variables Upvalues, then locals. A later one hides an earlier one of its name.
local function list_variables(frame)
  local variables, level = {}, stack_depth() - frame.height
  for index = 1, frame.info.nups do
    local name, value = getupvalue(frame.info.func, index)
    variables[#variables + 1] = { name = name, value = value, index = index }
  end
  local slot = 1
  while getlocal(level, slot) do
    local name, value = getlocal(level, slot)
    variables[#variables + 1] = sub(name, 1, 1) ~= "(" and { name = name, value = value, slot = slot } or nil
    slot = slot + 1
  end
  return variables
end

---@param value any
---@return string
local function brief(value)
  local _, text = pcall(show, value)
  return #text > MAX_SHOWN and sub(text, 1, MAX_SHOWN) .. " ..." or text
end

---@param has_worked boolean
---@param ... any
local function write_results(has_worked, ...)
  local texts = {}
  for position = 1, select("#", ...) do
    texts[position] = (has_worked and brief or tostring)((select(position, ...)))
  end
  if #texts > 0 then
    write((has_worked and "" or "error: ") .. concat(texts, "  "))
  end
end

---@param frame Frame
---@param code string
local function evaluate(frame, code)
  local chunk, message = loadstring("return " .. code, "=debug")
  if not chunk then
    chunk, message = loadstring(code, "=debug")
  end
  if not chunk then
    return write("error: " .. message)
  end
  local visible, outer = {}, getfenv(frame.info.func)
  for _, variable in ipairs(list_variables(frame)) do
    visible[variable.name] = variable
  end
  -- A top-level local that the frame does not use is in reach too, if the frame is a script's.
  local top_level, scope = outer == globals and registry.top_level, {}
  function scope.__index(_, name)
    if visible[name] then
      return visible[name].value
    end
    local value = top_level and top_level.read(name)
    if top_level and value ~= nil then
      return value
    end
    return outer[name]
  end
  function scope.__newindex(_, name, value)
    local variable = visible[name]
    if not variable and top_level then
      top_level.write(name, value)
    elseif not variable then
      outer[name] = value
    elseif not rawequal(variable.value, value) and variable.slot then
      variable.value = value
      setlocal(stack_depth() - frame.height, variable.slot, value)
    elseif variable.index then
      variable.value = value
      setupvalue(frame.info.func, variable.index, value)
    end
  end
  write_results(pcall(setfenv(chunk, setmetatable({}, scope))))
end

---@param frame Frame
---@return string
local function describe(frame)
  local info = frame.info
  local name = info.name or format("the function at line %d", info.linedefined)
  local place = info.linedefined == 0 and "at the top level" or "in " .. name
  return format("%s:%d: %s", frame.file, info.currentline, place)
end

---@param frame Frame
---@param around integer
local function write_lines(frame, around)
  local current = frame.info.currentline
  for line = max(current - around, 1), current + around do
    local _, text = native.place(frame.info.source, line)
    if text then
      write(format("%s%4d  %s", line == current and ">" or " ", line, text))
    end
  end
end

---@class Stop
---@field frames Frame[]
---@field chosen integer

---@param stop Stop
---@param change integer
local function choose_frame(stop, change)
  stop.chosen = stop.frames[stop.chosen + change] and stop.chosen + change or stop.chosen
  write(describe(stop.frames[stop.chosen]))
  write_lines(stop.frames[stop.chosen], 0)
end

---Those that stand alone on their line.
---@type table<string, fun(stop: Stop, frame: Frame)>
local commands = {}

function commands.help()
  write(HELP)
end

function commands.up(stop)
  choose_frame(stop, 1)
end

function commands.down(stop)
  choose_frame(stop, -1)
end

function commands.where(stop)
  for position, frame in ipairs(stop.frames) do
    write((position == stop.chosen and "> " or "  ") .. describe(frame))
  end
end

function commands.list(_, frame)
  write_lines(frame, LISTED_LINES)
end

function commands.locals(_, frame)
  for _, variable in ipairs(list_variables(frame)) do
    write(variable.name .. " = " .. brief(variable.value))
  end
end

function commands.quit()
  native.act("quit")
end

local SHORT_NAMES = { s = "step", n = "next", c = "continue", q = "quit", bt = "where" }
local RESUMING = { step = true, next = true, continue = true }

---After `next`, the run stops at a line whose frame is no higher than this.
---@type integer?
local next_height

---@param heading string
local function prompt(heading)
  local stop = { frames = list_frames(), chosen = 1 }
  write(heading)
  choose_frame(stop, 0)
  while true do
    local frame = stop.frames[stop.chosen]
    local line = match(native.act("read") or "continue", "^%s*(.-)%s*$")
    local name = SHORT_NAMES[line] or line
    local word, rest = match(line, "^(%a+)%s+([^=].*)")
    if RESUMING[name] then
      next_height = name == "next" and frame.height or nil
      return native.act(name)
    elseif commands[name] then
      commands[name](stop, frame)
    elseif word == "console" then
      native.act("console", rest)
    elseif word == "break" then
      native.act("break", match(rest, "^%d+$") and frame.file .. ":" .. rest or rest)
    elseif line ~= "" then
      evaluate(frame, word == "p" and rest or line)
    end
  end
end

jit.off()
debug.sethook(function(_, line)
  local file = native.place(getinfo(2, "S").source, line)
  local is_next = next_height and stack_depth() - 2 <= next_height
  if file and native.stops(file, line, is_next and "next" or "line") then
    prompt("Stopped. 'help' lists the commands.")
  end
end, "l")

---@param message string
return function(message)
  local frame = list_frames()[1]
  if frame and native.stops(frame.file, frame.info.currentline, "failure") then
    prompt("Stopped at a failure: " .. message .. "\n'help' lists the commands.")
  end
end
