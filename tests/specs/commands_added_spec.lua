local h = require("helpers")

describe("CommandScript", function()
  local files = {
    ["dev_data/scripts/Hello.CSC"] = h.utf16('; greets\n(name "hello")\n(desc "Greets.")\n(output "p> Good day")\n'),
    ["s.lua"] = h.source('execute_command("hello")'),
  }

  it("adds a command to the console, with help", function()
    local own = sim.server({ files = files })
    h.answers(own, "HELLO", "Good day")
    h.answers(own, "classify hello", "hello: Greets.")
    assert.matches("%f[%w]hello%f[%W]", table.concat(own:command("help"), " "))
  end)

  it("is not there for scripts, as on a real server", function()
    assert.equal("unknown-command", sim.server({ files = files, scripts = { "s.lua" } }):findings()[1].kind)
  end)
end)

it("leaves help to a script or a custom command that has it", function()
  local on_command = 'function On(_, command) if command == "help" then cprint("mine") return false end end'
  h.answers(h.scripted('register_callback(cb.EVENT_COMMAND, "On")', on_command), "help", "mine")
  local server = sim.server({ files = { ["sapp/commands.txt"] = "help 'cevent asked' -1" } })
  server:command("help")
  assert.matches("asked", table.remove(server:events()))
end)
