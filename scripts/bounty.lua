-- Pays for kills, puts a price on anyone with a killing spree, and sells things for the money.
-- Chat: /balance, /buy <item>

api_version = "1.12.0.0"

local KILL_REWARD = 100
local SPREE_KILLS = 3
local BOUNTY_PER_KILL = 50

---@type table<string, { price: integer, command: string }>
local SHOP = {
  grenades = { price = 100, command = "nades $n 4" },
  camo = { price = 200, command = "camo $n 600" },
  shield = { price = 300, command = "sh $n 3" },
}

---@type table<integer, { balance: integer, bounty: integer }>
local accounts = {}

---@param player integer
function OnJoin(player)
  accounts[player] = { balance = 0, bounty = 0 }
end

---@param player integer
function OnLeave(player)
  accounts[player] = nil
end

---@param killer integer
---@param victim string
function OnKill(killer, victim)
  local account, prize = accounts[killer], accounts[tonumber(victim)]
  account.balance = account.balance + KILL_REWARD + prize.bounty
  if prize.bounty > 0 then
    say_all(("%s collects a bounty of %d"):format(get_var(killer, "$name"), prize.bounty))
    prize.bounty = 0
  end
  local streak = tonumber(get_var(killer, "$streak"))
  if streak >= SPREE_KILLS then
    account.bounty = streak * BOUNTY_PER_KILL
    say_all(("There is a bounty of %d on %s"):format(account.bounty, get_var(killer, "$name")))
  end
end

---@param player integer
---@param name string
---@return string reply
local function buy(player, name)
  local item, account = SHOP[name], accounts[player]
  if not item then
    return "For sale: grenades, camo, shield"
  elseif not player_alive(player) then
    return "Wait until you have spawned"
  elseif account.balance < item.price then
    return ("That costs %d, and you have %d"):format(item.price, account.balance)
  end
  account.balance = account.balance - item.price
  execute_command(item.command, player)
  return "Bought " .. name
end

---@param player integer
---@param command string
---@return boolean?
function OnCommand(player, command)
  local verb, argument = command:lower():match("^(%S+)%s*(%S*)")
  -- The console is player 0, and has no account.
  if not accounts[player] then
    return nil
  elseif verb == "balance" then
    say(player, "You have " .. accounts[player].balance)
    return false
  elseif verb == "buy" then
    say(player, buy(player, argument))
    return false
  end
end

function OnScriptLoad()
  register_callback(cb.EVENT_JOIN, "OnJoin")
  register_callback(cb.EVENT_LEAVE, "OnLeave")
  register_callback(cb.EVENT_KILL, "OnKill")
  register_callback(cb.EVENT_COMMAND, "OnCommand")
  -- The script may be loaded in the middle of a game.
  for player = 1, 16 do
    if player_present(player) then
      OnJoin(player)
    end
  end
end

function OnScriptUnload() end
