package plan

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/evenly/evenly/internal/abort"
)

// lazy is a value that the first to need it computes. A failure is not kept, so one caller's time-out is not another's.
type lazy[T any] struct {
	value atomic.Pointer[T]
	once  sync.Once
	turn  chan struct{}
}

// known is the value, or nil if it has not been computed.
func (l *lazy[T]) known() *T { return l.value.Load() }

func (l *lazy[T]) get(ctx context.Context, compute func() (*T, error)) (value *T, err error) {
	if value = l.known(); value != nil {
		return value, nil
	}
	l.once.Do(func() { l.turn = make(chan struct{}, 1) })
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	defer abort.Recover(&err)
	if value = l.known(); value == nil {
		if value, err = compute(); err != nil {
			return nil, err
		}
		l.value.Store(value)
	}
	return value, nil
}

// memo is a lazy value for each key.
type memo[K comparable, T any] struct{ lazies sync.Map }

func (m *memo[K, T]) get(ctx context.Context, key K, compute func() (*T, error)) (*T, error) {
	entry, _ := m.lazies.LoadOrStore(key, new(lazy[T]))
	return entry.(*lazy[T]).get(ctx, compute)
}

// known is the value for a key, or nil if it has not been computed.
func (m *memo[K, T]) known(key K) *T {
	if entry, found := m.lazies.Load(key); found {
		return entry.(*lazy[T]).known()
	}
	return nil
}
