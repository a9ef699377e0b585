-- Reads the end of a file that may be huge and may still grow, a slice at a time.
local SLICE_BYTES = 16 * 1024
local TAIL_BYTES = 1024 * 1024
local POLL_MS = 40

---@class neotest.TailReader
---@field from? integer The byte to start at.
---@field is_growing fun(): boolean
---@field is_wanted fun(): boolean Once false, nothing more is called.
---@field data fun(text: string)
---@field skipped fun(bytes: integer) This much lies between the last data and the next.
---@field caught_up? fun(ended: boolean, err: string?) All that the file holds so far has been given.

---@param path string
---@param reader neotest.TailReader
return function(path, reader)
  local fd, offset, step = nil, reader.from or 0, nil

  ---@param ended boolean
  ---@param err? string
  local function pause(ended, err)
    if ended and fd then
      vim.uv.fs_close(fd)
    end
    if reader.caught_up and reader.is_wanted() then
      reader.caught_up(ended, err)
    end
    return not ended and vim.defer_fn(step, POLL_MS)
  end

  function step()
    if not reader.is_wanted() then
      return pause(true)
    end
    -- Check for growth before reading, so that output written just before the end is not missed.
    local growing, err = reader.is_growing(), nil
    if not fd then
      fd, err = vim.uv.fs_open(path, "r", 0)
    end
    local size = fd and assert(vim.uv.fs_fstat(fd)).size or 0
    if size <= offset then
      return pause(not growing, err)
    end
    -- The limit has slack, or a fast writer would cause a gap before every slice.
    if size - offset > TAIL_BYTES * (offset == 0 and 1 or 2) then
      reader.skipped(size - TAIL_BYTES - offset)
      offset = size - TAIL_BYTES
    end
    vim.uv.fs_read(fd, SLICE_BYTES, offset, function(read_err, text)
      vim.schedule(function()
        if not text or not reader.is_wanted() then
          return pause(true, read_err)
        end
        offset = offset + #text
        reader.data(text)
        step()
      end)
    end)
  end

  step()
end
