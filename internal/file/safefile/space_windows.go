package safefile

import "golang.org/x/sys/windows"

func freeBytes(dir string) (uint64, error) {
	// A network path must end in a backslash.
	name, err := windows.UTF16PtrFromString(dir + `\`)
	if err != nil {
		return 0, err
	}
	var free uint64
	err = windows.GetDiskFreeSpaceEx(name, &free, nil, nil)
	return free, err
}
