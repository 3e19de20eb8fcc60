-- Reads a compiled chunk's bytecode. Nothing of the chunk runs.
local util = require("jit.util")

---@param instruction integer
---@return integer
local function opcode(instruction)
  return bit.band(instruction, 0xFF)
end

local SET_GLOBAL = opcode(util.funcbc(assert(loadstring("x = y")), 2))

---@class Outline
---@field lines integer[] Lines with code, inside functions.
---@field globals string[] Globals that are assigned.
---@field strings string[] String constants.

---@param prototype function|userdata
---@param outline Outline
---@param is_top_level boolean
local function read(prototype, outline, is_top_level)
  local info = util.funcinfo(prototype)
  for position = 1, info.bytecodes - 1 do
    local instruction = util.funcbc(prototype, position)
    if not is_top_level then
      table.insert(outline.lines, util.funcinfo(prototype, position).currentline)
    end
    if opcode(instruction) == SET_GLOBAL then
      table.insert(outline.globals, util.funck(prototype, -bit.rshift(instruction, 16) - 1))
    end
  end
  for position = 1, info.gcconsts do
    local constant = util.funck(prototype, -position)
    if type(constant) == "proto" then
      read(constant, outline, false)
    elseif type(constant) == "string" then
      table.insert(outline.strings, constant)
    elseif type(constant) == "table" then
      -- The constant keys and values of a table constructor are kept apart from the rest.
      for key, value in pairs(constant) do
        table.insert(outline.strings, type(key) == "string" and key or "")
        table.insert(outline.strings, type(value) == "string" and value or "")
      end
    end
  end
end

---@param source string
---@return Outline?
return function(source)
  local chunk = loadstring(source)
  if not chunk then
    return nil
  end
  local outline = { lines = {}, globals = {}, strings = {} }
  read(chunk, outline, true)
  return outline
end
