# A panel alone, which fails at its second frame.
class Panel:
    shape, bitdepth = (16, 16), 8
    count = 0

    def set_phase(self, gray):
        self.count += 1
        if self.count == 2:
            raise OSError("the cable is out")


slm = Panel()
