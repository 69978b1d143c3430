{-# LANGUAGE NoImplicitPrelude #-}
module System.IO
  ( IO, FilePath, putChar, putStr, putStrLn, print, getLine, readLn, Handle, stdin, stdout, stderr,
    hPutChar, hPutStr, hPutStrLn, hPrint, hFlush, BufferMode (..), hSetBuffering, TextEncoding, utf8, hSetEncoding,
    IOMode (..), openFile, hGetChar, hIsEOF, hClose
  )
where

import GHC.Internal.Base

type FilePath = String
data Handle = Stdin | Stdout | Stderr
data BufferMode = NoBuffering | LineBuffering | BlockBuffering (Maybe Int)
data TextEncoding = Utf8
data IOMode = ReadMode | WriteMode | AppendMode | ReadWriteMode deriving (Eq, Show)

stdin, stdout, stderr :: Handle
stdin = Stdin
stdout = Stdout
stderr = Stderr

utf8 :: TextEncoding
utf8 = Utf8

foreign import prim "toStderr" primComplain :: Text -> Action ()

hPutStr, hPutStrLn :: Handle -> String -> IO ()
hPutStr Stdout text = putStr text
hPutStr Stderr text = IO (\_ -> primBind (primComplain (packText text)) (\() -> primPure (Ur ())))
hPutStr Stdin _ = fail "the standard input is not open for writing"
hPutStrLn handle text = hPutStr handle (text ++ "\n")

hPutChar :: Handle -> Char -> IO ()
hPutChar handle c = hPutStr handle [c]

hPrint :: Show a => Handle -> a -> IO ()
hPrint handle x = hPutStrLn handle (show x)

-- The host flushes by itself, and its text is always UTF-8.

hFlush :: Handle -> IO ()
hFlush _ = pure ()

hSetBuffering :: Handle -> BufferMode -> IO ()
hSetBuffering _ _ = pure ()

hSetEncoding :: Handle -> TextEncoding -> IO ()
hSetEncoding _ Utf8 = pure ()

-- The files of the core are linear, and Haskell's are not.

foreign import prim "only checked: openFile" openFile :: FilePath -> IOMode -> IO Handle
foreign import prim "only checked: hGetChar" hGetChar :: Handle -> IO Char
foreign import prim "only checked: hIsEOF" hIsEOF :: Handle -> IO Bool
foreign import prim "only checked: hClose" hClose :: Handle -> IO ()
