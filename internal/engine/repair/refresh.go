package repair

// The steps here change the assignment x, and each states the law that it needs and the one that it leaves.

// imposeLight turns x ~ P_L into x ~ P_L given the light constraint c, and leaves c in the base.
func (w *worker) imposeLight(c int32) {
	for mark := len(w.stack); !w.holds(c); w.stack = w.stack[:mark] {
		if vars := w.freeVars(c); w.quiet(w.holding(vars), c) {
			w.refreshQuietly(vars)
		} else {
			w.refresh(vars, nil)
		}
	}
	w.absent.remove(c)
}

// impose turns x ~ P_L into x ~ P_L given both lists.
func (w *worker) impose(some, more []int32) {
	if w.firstFailing(some) == none && w.firstFailing(more) == none {
		return
	}
	sorted, lights := w.split(some, more)
	light, heavy := sorted[:lights], sorted[lights:]
	for _, c := range light {
		w.imposeLight(c)
	}
	for mark := len(w.stack); ; w.stack = w.stack[:mark] {
		i := w.firstFailing(heavy)
		if i == none {
			break
		}
		w.paths[pathImposeHeavy]++
		w.refresh(w.freeVars(heavy[i]), heavy[:i])
	}
	w.setPresent(light, false)
}

// release turns x ~ P_L given both lists into x ~ P_L.
func (w *worker) release(some, more []int32) {
	sorted, lights := w.split(some, more)
	light, heavy := sorted[:lights], sorted[lights:]
	w.setPresent(light, true)
	if w.envelopeSum(heavy) > 1 {
		w.paths[pathReleaseByBranching]++
		w.refresh(w.branchVar(heavy), heavy)
	} else if i, found := w.pick(heavy); i != none {
		w.paths[pathReleaseHeavy]++
		w.move(found, heavy, heavy[:i])
	}
	coins := w.newCoins()
	for i, c := range light {
		w.absent.add(c)
		if !coins.flip(w.envelope(c)) {
			continue
		}
		coins = w.newCoins()
		if found, heads := w.accept(c, nil); heads {
			w.paths[pathReleaseLight]++
			if w.quiet(w.holding(found.vars), c) {
				w.moveQuietly(found)
			} else {
				w.move(found, light[i:i+1], nil)
			}
		}
	}
}

// forget makes the rest of x independent of vars and of old, which x is known to satisfy.
// It takes the constraints on vars out of the base and lists them.
func (w *worker) forget(vars, old []int32) (near []int32) {
	near = w.takeOut(vars)
	values := resized(&w.drawn, len(vars))
	for i, v := range vars {
		values[i] = w.value(v)
	}
	w.pin(vars, values)
	w.release(near, old)
	w.unpin(vars)
	return near
}

// refresh turns x ~ P_L given old and the values of vars into a fresh x ~ P_L.
func (w *worker) refresh(vars, old []int32) {
	mark := w.enter()
	near := w.forget(vars, old)
	w.redraw(vars)
	w.impose(near, nil)
	w.setPresent(near, true)
	w.leave(mark)
}

// move turns x ~ P_L given old into x ~ P_L given the witness and keep.
func (w *worker) move(to witness, old, keep []int32) {
	mark := w.enter()
	near := w.forget(to.vars, old)
	w.assign(to.vars, to.values)
	w.imposeGiven(to, near, keep)
	w.leave(mark)
}

// imposeGiven is impose with the witness pinned, which x agrees with. It puts near back in the base.
func (w *worker) imposeGiven(given witness, near, keep []int32) {
	w.pin(given.vars, given.values)
	w.impose(near, keep)
	w.unpin(given.vars)
	w.setPresent(near, true)
}
