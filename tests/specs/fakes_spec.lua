local h = require("helpers")

local REQUEST = [[
  ffi = require("ffi")
  http = ffi.load("lua_http_client")
  response = http.http_get("http://example.invalid/a", true)
]]
local READ = "return http.http_response_received(response), http.http_response_is_null(response), http.http_response_length(response)"

describe("lua_http_client", function()
  it("gives the spec's reply, a moment later", function()
    local eval, server = h.evaluator({
      http = function(url)
        return "for " .. url
      end,
    })
    eval(REQUEST)
    assert.same({ false, false, 28 }, { eval(READ) })
    server:wait(0.2)
    assert.is_true(eval(READ))
    assert.equal("for http://example.invalid/a", eval("return ffi.string(http.http_read_response(response))"))
  end)

  it("fails unless it is told otherwise", function()
    for _, options in ipairs({ {}, { http = false }, { http = function() end } }) do
      local eval = h.evaluator(options)
      eval(REQUEST .. "http.http_wait_async(response)")
      assert.same({ true, true, 0 }, { eval(READ) })
    end
  end)
end)

describe("the shell", function()
  it("answers what the spec fakes, and is unsupported for the rest", function()
    local eval = h.evaluator({
      shell = function(command)
        return command == "dir" and "a\nb\n" or nil, 3
      end,
    })
    assert.same({ "a", 3 }, { eval("return io.popen('dir'):read('*l'), os.execute('dir')") })
    assert.has_error(function()
      eval("os.execute('shutdown /s')")
    end, "unsupported[shell-command]")
  end)
end)

describe("a native library", function()
  local libraries = {
    sums = {
      add = function(one, other)
        return one + other
      end,
      fail = function()
        error("broken")
      end,
    },
  }

  it("is the spec's table, by ffi or by require", function()
    local eval = h.evaluator({ libraries = libraries })
    assert.same({ 3, 7 }, { eval([[return require("ffi").load("bin\\sums.DLL").add(1, 2), require("sums").add(3, 4)]]) })
  end)

  it("says what its fake lacks, and how it fails", function()
    for code, expected in pairs({ ["require('sums').divide()"] = "has no function divide", ["require('sums').fail()"] = "broken" }) do
      assert.has_error(function()
        h.evaluator({ libraries = libraries })(code)
      end, expected)
    end
  end)
end)

describe("a server that is not started", function()
  it("has no game until it is", function()
    local server = sim.server({ start = false })
    assert.equal("n/a", server.api.get_var(0, "$gt"))
    server:start()
    local ada, bob = server:join("Ada"), server:join("Bob")
    assert.same({ true, true }, { ada:die(), bob:die("vehicle") })
    assert.same({ 'EVENT_DIE(1, "-1")', 'EVENT_DIE(2, "0")' }, h.events(server, "^EVENT_DIE"))
  end)
end)
