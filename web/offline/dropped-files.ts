/** Files by their paths, which begin with the name of what was picked or dropped. */
export type LocalFiles = Map<string, File>

type DroppedItem = DataTransferItem & { getAsFileSystemHandle?(): Promise<FileSystemHandle | null> }
type FolderHandle = FileSystemDirectoryHandle & { values(): AsyncIterable<FileSystemHandle> }

/** Must be called while the drop event is being handled; its items are void afterwards. */
export async function droppedFiles(transfer: DataTransfer): Promise<LocalFiles> {
  const files: LocalFiles = new Map()
  const addItem = async (item: DroppedItem): Promise<void> => {
    const entry = item.webkitGetAsEntry()
    if (!entry?.isDirectory) {
      const file = item.getAsFile()
      if (file) files.set(file.name, file)
    } else if (location.protocol === 'file:' && item.getAsFileSystemHandle) {
      // Chromium cannot list an entry on file://. Handles are missing on plain http and in other browsers.
      await addHandle((await item.getAsFileSystemHandle())!, entry.name, files)
    } else await addEntry(entry, files)
  }
  await Promise.all(Array.from(transfer.items, addItem))
  return files
}

async function addHandle(handle: FileSystemHandle, path: string, files: LocalFiles): Promise<void> {
  if (handle.kind === 'file') return void files.set(path, await (handle as FileSystemFileHandle).getFile())
  for await (const child of (handle as FolderHandle).values())
    await addHandle(child, `${path}/${child.name}`, files)
}

async function addEntry(entry: FileSystemEntry, files: LocalFiles): Promise<void> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) =>
      (entry as FileSystemFileEntry).file(resolve, reject),
    )
    return void files.set(entry.fullPath.slice(1), file)
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader()
  // A folder is listed a hundred entries at a time.
  for (;;) {
    const children = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    )
    if (children.length === 0) return
    await Promise.all(children.map(child => addEntry(child, files)))
  }
}
