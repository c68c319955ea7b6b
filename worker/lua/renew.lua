local id, step, lease_ms = unpack(ARGV)
redis.call('ZADD', key('leases'), 'XX', now + lease_ms, id .. '/' .. step)
